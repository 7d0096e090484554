// A compiled regular expression: a table where that serves, and RE2 behind it.

#ifndef PROTOBIND_RULES_INTERNAL_PATTERN_H_
#define PROTOBIND_RULES_INTERNAL_PATTERN_H_

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "protobind/rules/internal/simple_matcher.h"

namespace re2 {
class RE2;
}  // namespace re2

namespace protobind::internal {

// Immutable and thread-safe.
class Pattern {
 public:
  // With `whole_text` the whole text must match; without, any part of it.
  static absl::StatusOr<std::shared_ptr<const Pattern>> Compile(absl::string_view source,
                                                                bool whole_text);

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
  bool whole_text_ = false;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_PATTERN_H_
