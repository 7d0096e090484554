// The values that a message template is filled with, and how each is written in a locale.

#ifndef PROTOBIND_ERRORS_INTERNAL_ARGUMENT_H_
#define PROTOBIND_ERRORS_INTERNAL_ARGUMENT_H_

#include <string>
#include <utility>
#include <variant>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"
#include "protobind/text/internal/decimal.h"

namespace protobind::internal {

using ArgumentValue = std::variant<std::string, Decimal, absl::Time>;

struct Argument {
  Argument(std::string name, ArgumentValue value, std::string alias = "", bool listed = true)
      : name(std::move(name)), value(std::move(value)), alias(std::move(alias)), listed(listed) {}

  std::string name;
  ArgumentValue value;
  // A second name for templates, such as Bean Validation's "value".
  std::string alias;
  // Whether Violation::arguments shows it. One that is not listed only keeps Spring's numbering.
  bool listed;
};

// The same in every locale.
std::string PlainText(const ArgumentValue& value);

// A number's style is empty, integer, percent, currency or a decimal pattern. A date's or a time's
// is empty, short, medium, long, full or an LDML pattern. Either may also be "::" and a skeleton.
bool IsNumberStyle(const std::string& style);
bool IsDateStyle(const std::string& style);

enum class DateParts { kDate, kTime, kBoth };
enum class NumberRules { kSpellout, kOrdinal, kDuration };

std::string LocalizeNumber(const Decimal& number, const std::string& style,
                           absl::string_view locale);
// "forty-two", "42nd" or "42 sec.". `rule_set` may name a variant, such as "%spellout-ordinal".
std::string SpellNumber(const Decimal& number, NumberRules rules, const std::string& rule_set,
                        absl::string_view locale);
std::string LocalizeTime(absl::Time time, DateParts parts, const std::string& style,
                         absl::string_view locale, absl::TimeZone zone);
// "one", "few", "other" and so on, for the number as that style shows it: 1.0 is not "one".
std::string PluralCategory(double number, const std::string& style, bool ordinal,
                           absl::string_view locale);

}  // namespace protobind::internal

#endif  // PROTOBIND_ERRORS_INTERNAL_ARGUMENT_H_
