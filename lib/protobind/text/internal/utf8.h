// UTF-8 text: checking, counting, stripping, and making it safe to show.

#ifndef PROTOBIND_TEXT_INTERNAL_UTF8_H_
#define PROTOBIND_TEXT_INTERNAL_UTF8_H_

#include <cstddef>
#include <string>

#include "absl/strings/string_view.h"

namespace protobind::internal {

inline constexpr char32_t kInvalidCodePoint = 0xFFFFFFFF;

// Decodes the code point at `position`, which must be inside `text`, and steps past it. A byte that
// starts no well-formed sequence is stepped over alone, and gives kInvalidCodePoint.
char32_t NextCodePoint(absl::string_view text, size_t& position);
void AppendCodePoint(char32_t code_point, std::string& out);

bool IsAscii(absl::string_view text);
// Refuses overlong forms, surrogates and values past U+10FFFF.
bool IsValidUtf8(absl::string_view text);
// Counts the bytes that are not continuation bytes.
size_t CountCodePoints(absl::string_view text);

// Unicode's White_Space property.
bool IsSpace(char32_t code_point);
absl::string_view StripSpaceSlowly(absl::string_view text);
inline absl::string_view StripSpace(absl::string_view text) {
  const auto is_graphic = [](char c) { return c > ' ' && c < '\x7F'; };
  if (!text.empty() && is_graphic(text.front()) && is_graphic(text.back())) return text;
  return StripSpaceSlowly(text);
}
inline bool IsBlank(absl::string_view text) { return StripSpace(text).empty(); }

// Valid UTF-8 of at most `max_code_points`: U+FFFD stands for each bad byte, and an ellipsis ends
// text that was cut.
std::string Excerpt(absl::string_view text, size_t max_code_points);
// Writes control characters, line separators, bidirectional overrides and bad bytes as escapes, so
// that the text stays on its line and cannot drive a terminal.
std::string EscapeControls(absl::string_view text);
// A short, escaped excerpt in double quotes, to name a caller's text in an error.
std::string Quote(absl::string_view text);

// A JSON string, with the escapes of EscapeControls and U+FFFD for each bad byte.
void AppendJsonString(absl::string_view text, std::string& out);

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_UTF8_H_
