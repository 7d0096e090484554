// Numbers that carry a check digit.

#ifndef PROTOBIND_RULES_INTERNAL_CHECK_DIGITS_H_
#define PROTOBIND_RULES_INTERNAL_CHECK_DIGITS_H_

#include "absl/strings/string_view.h"

namespace protobind::internal {

// Luhn's check. Spaces and hyphens are ignored.
bool IsCardNumber(absl::string_view text);
// 8 or 13 digits.
bool IsEan(absl::string_view text);
// ISBN-10 or ISBN-13. Spaces and hyphens are ignored.
bool IsIsbn(absl::string_view text);

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_CHECK_DIGITS_H_
