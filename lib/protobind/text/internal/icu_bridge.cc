#include "protobind/text/internal/icu_bridge.h"

#include <memory>

#include "unicode/numsys.h"
#include "unicode/uchar.h"

namespace protobind::internal {

std::string ToUtf8(const icu::UnicodeString& text) {
  std::string utf8;
  return text.toUTF8String(utf8);
}

icu::UnicodeString ToUnicode(absl::string_view text) {
  return icu::UnicodeString::fromUTF8({text.data(), static_cast<int32_t>(text.size())});
}

icu::Locale IcuLocale(absl::string_view tag) {
  UErrorCode error = U_ZERO_ERROR;
  icu::Locale locale = icu::Locale::forLanguageTag(static_cast<std::string>(tag), error);
  const std::unique_ptr<icu::NumberingSystem> numbers(
      icu::NumberingSystem::createInstance(locale, error));
  if (U_FAILURE(error) || numbers->isAlgorithmic() ||
      !u_isdigit(numbers->getDescription().char32At(0))) {
    error = U_ZERO_ERROR;
    locale.setKeywordValue("numbers", "latn", error);
  }
  const auto calendar = locale.getKeywordValue<std::string>("calendar", error);
  if (calendar.empty() || calendar == "iso8601")
    locale.setKeywordValue("calendar", "gregorian", error);
  return locale;
}

}  // namespace protobind::internal
