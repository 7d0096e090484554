// Bytes as hexadecimal text. Abseil's HexStringToBytes has no form that all its versions accept.

#ifndef PROTOBIND_TEXT_INTERNAL_HEX_H_
#define PROTOBIND_TEXT_INTERNAL_HEX_H_

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/string_view.h"

namespace protobind::internal {

// The text must be pairs of hexadecimal digits.
inline std::string DecodeHex(absl::string_view text) {
  const auto value = [](char digit) {
    return absl::ascii_isdigit(digit) ? digit - '0' : absl::ascii_tolower(digit) - 'a' + 10;
  };
  std::string bytes(text.size() / 2, '\0');
  for (size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = static_cast<char>(value(text[2 * i]) * 16 + value(text[2 * i + 1]));
  }
  return bytes;
}

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_HEX_H_
