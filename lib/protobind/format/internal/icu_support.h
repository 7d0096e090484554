// ICU's lists of currencies and zones, and the errors that the formats share.

#ifndef PROTOBIND_FORMAT_INTERNAL_ICU_SUPPORT_H_
#define PROTOBIND_FORMAT_INTERNAL_ICU_SUPPORT_H_

#include <cstddef>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace protobind::internal {

inline constexpr size_t kMaxPatternBytes = 256;

// Whether ISO 4217 has, or had, this upper-case code.
bool IsCurrencyCode(absl::string_view code);
// How many digits the currency's amounts have after the point.
int CurrencyDigits(absl::string_view code);

// The IANA name that is spelled so in lower case. Empty if there is none.
absl::string_view FindZoneId(absl::string_view lower_case);

// For text that is given to a format.
absl::Status TextTooLong(size_t max_bytes);

// INVALID_ARGUMENT that quotes the pattern and gives the cause.
absl::Status BadPattern(absl::string_view pattern, absl::string_view cause);
// Refuses a pattern that is too long or is not UTF-8.
absl::Status CheckPatternText(absl::string_view pattern);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_ICU_SUPPORT_H_
