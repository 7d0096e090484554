// A compiled regular expression: a table where that serves, and RE2 behind it.

#ifndef PROTOBIND_TEXT_INTERNAL_PATTERN_H_
#define PROTOBIND_TEXT_INTERNAL_PATTERN_H_

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "protobind/text/internal/simple_matcher.h"

namespace re2 {
class RE2;
}  // namespace re2

namespace protobind::internal {

// Immutable and thread-safe.
class Pattern {
 public:
  // With `whole_text` the whole text must match; without, any part of it. A pattern that is given
  // `max_memory` is for one use, and gets no table.
  Pattern(absl::string_view source, bool whole_text, int64_t max_memory = 0);
  // The same, with an error that names a broken one.
  static absl::StatusOr<std::shared_ptr<const Pattern>> Compile(absl::string_view source,
                                                                bool whole_text);

  bool ok() const { return program_size_ > 0; }
  const std::string& error() const;
  const std::string& source() const;
  // In RE2's instructions.
  size_t program_size() const { return program_size_; }

  bool Matches(absl::string_view text) const {
    if (simple_) {
      const SimpleMatcher::Result result = simple_->Match(text);
      if (result != SimpleMatcher::Result::kBeyondAscii) {
        return result == SimpleMatcher::Result::kMatch;
      }
    }
    return MatchesByRe2(text);
  }
  bool MatchesByRe2(absl::string_view text) const;

 private:
  std::shared_ptr<const re2::RE2> re2_;
  std::optional<SimpleMatcher> simple_;
  bool whole_text_;
  size_t program_size_ = 0;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_PATTERN_H_
