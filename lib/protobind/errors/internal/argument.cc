#include "protobind/errors/internal/argument.h"

#include <memory>
#include <optional>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "protobind/text/internal/bounded_cache.h"
#include "protobind/text/internal/icu_bridge.h"
#include "protobind/text/internal/time_text.h"
#include "unicode/decimfmt.h"
#include "unicode/numberformatter.h"
#include "unicode/plurrule.h"
#include "unicode/rbnf.h"
#include "unicode/simpletz.h"
#include "unicode/smpdtfmt.h"

namespace protobind::internal {
namespace {

// Gives null if `make` fails. ICU's formatters are not thread-safe, so each thread has its own.
template <typename T, typename Make>
std::shared_ptr<T> Cached(absl::string_view tag, absl::string_view variant, Make make) {
  thread_local BoundedCache<std::shared_ptr<T>> cache;
  return *cache.Find(absl::StrCat(tag, "|", variant), [&]() -> absl::StatusOr<std::shared_ptr<T>> {
    UErrorCode error = U_ZERO_ERROR;
    std::shared_ptr<T> made(make(IcuLocale(tag), error));
    return U_SUCCESS(error) ? made : nullptr;
  });
}

bool IsSkeleton(const std::string& style) { return absl::StartsWith(style, "::"); }

std::shared_ptr<icu::Format> NumberFormatter(const std::string& style, absl::string_view tag) {
  return Cached<icu::Format>(
      tag, style, [&](const icu::Locale& locale, UErrorCode& error) -> icu::Format* {
        if (IsSkeleton(style)) {
          return icu::number::NumberFormatter::forSkeleton(ToUnicode(style.substr(2)), error)
              .locale(locale)
              .toFormat(error);
        }
        if (style == "percent") return icu::NumberFormat::createPercentInstance(locale, error);
        if (style == "currency") return icu::NumberFormat::createCurrencyInstance(locale, error);
        if (!style.empty() && style != "integer") {
          return new icu::DecimalFormat(ToUnicode(style), icu::DecimalFormatSymbols(locale, error),
                                        error);
        }
        icu::NumberFormat* format = icu::NumberFormat::createInstance(locale, error);
        // A bound is shown whole: 0.0001 must not become 0.
        if (format != nullptr) format->setMaximumFractionDigits(style.empty() ? 340 : 0);
        return format;
      });
}

// Gives the plain number if `format` is null or cannot write it.
std::string FormatNumber(const Decimal& number, const icu::Format* format) {
  constexpr int64_t kMaxDigits = 340;
  std::string plain = number.ToString();
  if (format == nullptr || number.integer_digits() + number.fraction_digits() > kMaxDigits) {
    return plain;
  }
  UErrorCode error = U_ZERO_ERROR;
  icu::UnicodeString out;
  format->format(icu::Formattable(icu::StringPiece(plain), error), out, error);
  return U_SUCCESS(error) && out.length() > 0 ? ToUtf8(out) : plain;
}

std::optional<icu::DateFormat::EStyle> NamedDateStyle(const std::string& style) {
  if (style == "short") return icu::DateFormat::kShort;
  if (style.empty() || style == "medium") return icu::DateFormat::kMedium;
  if (style == "long") return icu::DateFormat::kLong;
  if (style == "full") return icu::DateFormat::kFull;
  return std::nullopt;
}

// The offset is Abseil's, so that a message agrees with what binding does in that zone. ICU's own
// zone, which knows its names, serves where its rules say the same.
std::unique_ptr<icu::TimeZone> ZoneAt(absl::Time time, absl::TimeZone zone) {
  const int32_t offset = zone.At(time).offset * 1000;
  std::unique_ptr<icu::TimeZone> named(icu::TimeZone::createTimeZone(ToUnicode(zone.name())));
  UErrorCode error = U_ZERO_ERROR;
  int32_t standard = 0;
  int32_t saving = 0;
  named->getOffset(absl::ToUDate(time), 0, standard, saving, error);
  if (U_SUCCESS(error) && standard + saving == offset) return named;
  return std::make_unique<icu::SimpleTimeZone>(offset, ToUnicode("Etc/Unknown"));
}

}  // namespace

std::string PlainText(const ArgumentValue& value) {
  if (const auto* number = std::get_if<Decimal>(&value)) return number->ToString();
  if (const auto* time = std::get_if<absl::Time>(&value)) return PrintTimestamp(FromTime(*time));
  return std::get<std::string>(value);
}

bool IsNumberStyle(const std::string& style) {
  if (style.empty() || style == "integer" || style == "percent" || style == "currency") return true;
  return style.size() <= 100 && (IsSkeleton(style) || style.find_first_of("#0@") != style.npos) &&
         NumberFormatter(style, "en") != nullptr;
}

bool IsDateStyle(const std::string& style) {
  if (NamedDateStyle(style)) return true;
  // These letters are no field of a pattern. A skeleton has three more, for the locale's own hours.
  const absl::string_view unknown = IsSkeleton(style) ? "INPRTfinopt" : "CIJNPRTfijnopt";
  bool quoted = false;
  for (const char c : style) {
    quoted ^= c == '\'';
    if (!quoted && absl::StrContains(unknown, c)) return false;
  }
  return !quoted && style.size() <= 100;
}

std::string LocalizeNumber(const Decimal& number, const std::string& style,
                           absl::string_view locale) {
  return FormatNumber(number, NumberFormatter(style, locale).get());
}

std::string SpellNumber(const Decimal& number, NumberRules rules, const std::string& rule_set,
                        absl::string_view locale) {
  constexpr icu::URBNFRuleSetTag kTags[] = {icu::URBNF_SPELLOUT, icu::URBNF_ORDINAL,
                                            icu::URBNF_DURATION};
  const auto index = static_cast<size_t>(rules);
  const auto format = Cached<icu::RuleBasedNumberFormat>(
      locale, absl::StrCat(index, rule_set), [&](const icu::Locale& icu_locale, UErrorCode& error) {
        auto* made = new icu::RuleBasedNumberFormat(kTags[index], icu_locale, error);
        UErrorCode no_such_set = error;
        if (!rule_set.empty()) made->setDefaultRuleSet(ToUnicode(rule_set), no_such_set);
        return made;
      });
  // The rules work in doubles, and would change the digits of a longer number.
  constexpr int64_t kExactDigits = 15;
  if (number.integer_digits() + number.fraction_digits() > kExactDigits) {
    return LocalizeNumber(number, "", locale);
  }
  return FormatNumber(number, format.get());
}

std::string LocalizeTime(absl::Time time, DateParts parts, const std::string& style,
                         absl::string_view locale, absl::TimeZone zone) {
  const auto format = Cached<icu::DateFormat>(
      locale, absl::StrCat(static_cast<int>(parts), style),
      [&](const icu::Locale& icu_locale, UErrorCode& error) -> icu::DateFormat* {
        if (IsSkeleton(style)) {
          return icu::DateFormat::createInstanceForSkeleton(ToUnicode(style.substr(2)), icu_locale,
                                                            error);
        }
        const auto named = NamedDateStyle(style);
        if (!named) {
          return new icu::SimpleDateFormat(ToUnicode(style), icu_locale, error);
        }
        return icu::DateFormat::createDateTimeInstance(
            parts == DateParts::kTime ? icu::DateFormat::kNone : *named,
            parts == DateParts::kDate ? icu::DateFormat::kNone : *named, icu_locale);
      });
  if (format == nullptr) return PlainText(time);
  format->adoptTimeZone(ZoneAt(time, zone).release());
  icu::UnicodeString out;
  return ToUtf8(format->format(absl::ToUDate(time), out));
}

std::string PluralCategory(double number, const std::string& style, bool ordinal,
                           absl::string_view locale) {
  const auto rules = Cached<icu::PluralRules>(
      locale, ordinal ? "ordinal" : "", [&](const icu::Locale& icu_locale, UErrorCode& error) {
        return icu::PluralRules::forLocale(
            icu_locale, ordinal ? UPLURAL_TYPE_ORDINAL : UPLURAL_TYPE_CARDINAL, error);
      });
  if (rules == nullptr) return "other";
  const auto format = style.empty() ? nullptr : NumberFormatter(style, locale);
  const auto* decimal = dynamic_cast<const icu::DecimalFormat*>(format.get());
  UErrorCode error = U_ZERO_ERROR;
  const auto* shown = decimal != nullptr ? decimal->toNumberFormatter(error) : nullptr;
  return ToUtf8(shown != nullptr ? rules->select(shown->formatDouble(number, error), error)
                                 : rules->select(number));
}

}  // namespace protobind::internal
