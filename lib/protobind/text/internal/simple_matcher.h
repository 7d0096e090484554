// A table-driven matcher for the plain ASCII patterns that most schemas have.

#ifndef PROTOBIND_TEXT_INTERNAL_SIMPLE_MATCHER_H_
#define PROTOBIND_TEXT_INTERNAL_SIMPLE_MATCHER_H_

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/strings/string_view.h"

namespace protobind::internal {

class SimpleMatcher {
 public:
  enum class Result { kNoMatch, kMatch, kBeyondAscii };

  // `pattern` is one that RE2 accepts. Gives nothing unless it is made of ASCII literals, classes,
  // \d, \w, \s, dots, plain groups, alternation and repetition, and its table is small. Unless
  // `whole_text`, it must be anchored at both ends.
  static std::optional<SimpleMatcher> Compile(absl::string_view pattern, bool whole_text);

  Result Match(absl::string_view text) const {
    uint32_t row = 0;
    for (const char c : text) row = next_row_[row + column_[static_cast<unsigned char>(c)]];
    return static_cast<Result>(next_row_[row + result_column_]);
  }

 private:
  friend class MatcherBuilder;

  // Bytes that no part of the pattern tells apart share a column.
  std::array<uint8_t, 256> column_ = {};
  // A row for each state, holding the offsets of rows. Its last column holds the state's Result.
  std::vector<uint16_t> next_row_;
  uint32_t result_column_ = 0;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_SIMPLE_MATCHER_H_
