// Decides which fields input may set: `allowed_fields`, `disallowed_fields` and `read_only`.

#ifndef PROTOBIND_BIND_INTERNAL_FIELD_POLICY_H_
#define PROTOBIND_BIND_INTERNAL_FIELD_POLICY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/status/status.h"
#include "protobind/bind/options.h"
#include "protobind/path/internal/key_resolver.h"

namespace protobind::internal {

// Matches a path against many patterns at once, in time that is linear in the path.
class PathPatterns {
 public:
  PathPatterns(const std::vector<std::string>& patterns, const TypeNames& root);

  // Whether a pattern matches the path or a start of it. Each name may be in either spelling, and
  // each subscript may be in brackets, after a dot, or left out.
  bool Cover(PathView path) const;

 private:
  // A bit for each position in each pattern.
  using States = absl::InlinedVector<uint64_t, 4>;

  States Feed(States states, absl::string_view text) const;

  size_t words_ = 0;
  States starts_;
  States ends_;
  States stars_;
  // For each byte, the positions that it leads to.
  std::vector<uint64_t> steps_;
};

class FieldPolicy {
 public:
  FieldPolicy(const KeyResolver& resolver, pb::MessageFactory& factory)
      : resolver_(resolver), factory_(factory) {}

  // RESOURCE_EXHAUSTED if the patterns are too long.
  absl::Status SetPatterns(const BindOptions& options, const TypeNames& root);

  bool has_patterns() const { return allowed_ || disallowed_; }
  // Judges by the patterns alone.
  bool Permits(PathView path) const {
    return !Disallows(path) && (!allowed_ || allowed_->Cover(path));
  }
  bool Disallows(PathView path) const { return disallowed_ && disallowed_->Cover(path); }

  // Each says whether something that is set there is read-only or disallowed. `path` is the place
  // of the message, or of the field's holder; it is as it was afterwards.
  bool ProtectsPartOf(const pb::Message& message, FieldPath& path) const;
  bool ProtectsField(const pb::Message& holder, const NamedField& field, FieldPath& path) const;

 private:
  const KeyResolver& resolver_;
  pb::MessageFactory& factory_;
  std::optional<PathPatterns> allowed_;
  std::optional<PathPatterns> disallowed_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_BIND_INTERNAL_FIELD_POLICY_H_
