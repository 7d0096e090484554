#include "protobind/rules/internal/pattern.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "protobind/text/internal/utf8.h"
#include "re2/re2.h"

namespace protobind::internal {

absl::StatusOr<std::shared_ptr<const Pattern>> Pattern::Compile(absl::string_view source,
                                                                bool whole_text) {
  auto pattern = std::make_shared<Pattern>();
  pattern->re2_ = std::make_shared<re2::RE2>(std::string(source), re2::RE2::Quiet);
  if (!pattern->re2_->ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the pattern ", Quote(source), " is broken: ", pattern->re2_->error()));
  }
  pattern->simple_ = SimpleMatcher::Compile(source, whole_text);
  pattern->whole_text_ = whole_text;
  return pattern;
}

bool Pattern::MatchesByRe2(absl::string_view text) const {
  return re2_->Match({text.data(), text.size()}, 0, text.size(),
                     whole_text_ ? re2::RE2::ANCHOR_BOTH : re2::RE2::UNANCHORED, nullptr, 0);
}

}  // namespace protobind::internal
