// UTF-8 text: checking, counting, stripping, and making it safe to show.

#ifndef PROTOBIND_TEXT_INTERNAL_UTF8_H_
#define PROTOBIND_TEXT_INTERNAL_UTF8_H_

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>

#include "absl/strings/string_view.h"

namespace protobind::internal {

inline constexpr char32_t kInvalidCodePoint = 0xFFFFFFFF;

// Decodes the code point at `position`, which must be inside `text`, and steps past it. A byte that
// starts no well-formed sequence is stepped over alone, and gives kInvalidCodePoint.
char32_t NextCodePoint(absl::string_view text, size_t& position);
void AppendCodePoint(char32_t code_point, std::string& out);
// Removes "XXXX", or "XXXX\uXXXX" for a surrogate pair, from `text`, which follows a "\u", and
// appends the character to `out`. False if they are malformed.
bool TakeUnicodeEscape(absl::string_view& text, std::string& out);

inline bool IsAscii(absl::string_view text) {
  const auto load = [&](auto word, size_t position) -> uint64_t {
    std::memcpy(&word, text.data() + position, sizeof word);
    return word;
  };
  const size_t size = text.size();
  uint64_t seen = 0;
  // The last load may overlap the one before it.
  if (size >= sizeof(uint64_t)) {
    for (size_t i = 0; i + sizeof(uint64_t) < size; i += sizeof(uint64_t))
      seen |= load(uint64_t{}, i);
    seen |= load(uint64_t{}, size - sizeof(uint64_t));
  } else if (size >= sizeof(uint32_t)) {
    seen = load(uint32_t{}, 0) | load(uint32_t{}, size - sizeof(uint32_t));
  } else {
    for (const char byte : text) seen |= static_cast<unsigned char>(byte);
  }
  return (seen & 0x8080808080808080) == 0;
}
// Refuses overlong forms, surrogates and values past U+10FFFF.
bool IsValidUtf8Slowly(absl::string_view text);
inline bool IsValidUtf8(absl::string_view text) { return IsAscii(text) || IsValidUtf8Slowly(text); }
// Counts the bytes that are not continuation bytes.
size_t CountCodePoints(absl::string_view text);
// LF, CRLF and CR each count once.
int64_t CountLineEnds(absl::string_view text);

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
