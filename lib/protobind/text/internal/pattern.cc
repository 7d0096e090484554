#include "protobind/text/internal/pattern.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "protobind/text/internal/utf8.h"
#include "re2/re2.h"

namespace protobind::internal {

Pattern::Pattern(absl::string_view source, bool whole_text, int64_t max_memory)
    : whole_text_(whole_text) {
  re2::RE2::Options options(re2::RE2::Quiet);
  if (max_memory > 0) options.set_max_mem(max_memory);
  re2_ = std::make_shared<re2::RE2>(std::string(source), options);
  if (!re2_->ok()) return;
  program_size_ = std::max(re2_->ProgramSize(), 1);
  if (max_memory == 0) simple_ = SimpleMatcher::Compile(source, whole_text);
}

absl::StatusOr<std::shared_ptr<const Pattern>> Pattern::Compile(absl::string_view source,
                                                                bool whole_text) {
  auto pattern = std::make_shared<Pattern>(source, whole_text);
  if (pattern->ok()) return pattern;
  return absl::InvalidArgumentError(
      absl::StrCat("the pattern ", Quote(source), " is broken: ", pattern->error()));
}

const std::string& Pattern::error() const { return re2_->error(); }
const std::string& Pattern::source() const { return re2_->pattern(); }

bool Pattern::MatchesByRe2(absl::string_view text) const {
  return re2_->Match({text.data(), text.size()}, 0, text.size(),
                     whole_text_ ? re2::RE2::ANCHOR_BOTH : re2::RE2::UNANCHORED, nullptr, 0);
}

}  // namespace protobind::internal
