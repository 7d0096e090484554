// Converts to and from ICU's strings and locales.

#ifndef PROTOBIND_TEXT_INTERNAL_ICU_BRIDGE_H_
#define PROTOBIND_TEXT_INTERNAL_ICU_BRIDGE_H_

#include <string>

#include "absl/strings/string_view.h"
#include "unicode/locid.h"
#include "unicode/unistr.h"

namespace protobind::internal {

std::string ToUtf8(const icu::UnicodeString& text);
icu::UnicodeString ToUnicode(absl::string_view text);

// The locale of a BCP 47 tag. Numerals that are no decimal digits, such as Roman ones, give way to
// ASCII digits. The calendar is the Gregorian one unless the tag names another.
icu::Locale IcuLocale(absl::string_view tag);

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_ICU_BRIDGE_H_
