#include "protobind/format/internal/date_pattern.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "protobind/format/internal/icu_support.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {
namespace {

using F = DateField;

struct Letters {
  absl::string_view letters;
  DateField field;
  int min_count;
  int max_count;
  bool numeric;
};

constexpr Letters kLetters[] = {
    {"G", F::kEra, 1, 5, false},
    {"yu", F::kYear, 1, 9, true},
    {"Y", F::kWeekYear, 1, 9, true},
    {"Qq", F::kQuarter, 1, 2, true},
    {"Qq", F::kQuarter, 3, 5, false},
    {"ML", F::kMonth, 1, 2, true},
    {"ML", F::kMonth, 3, 5, false},
    {"w", F::kWeek, 1, 2, true},
    {"d", F::kDay, 1, 2, true},
    {"D", F::kDayOfYear, 1, 3, true},
    {"F", F::kWeekdayInMonth, 1, 1, true},
    {"E", F::kWeekday, 1, 6, false},
    {"ec", F::kLocalWeekday, 1, 2, true},
    {"ec", F::kWeekday, 3, 6, false},
    {"abB", F::kPeriod, 1, 5, false},
    {"H", F::kHour0To23, 1, 2, true},
    {"k", F::kHour1To24, 1, 2, true},
    {"K", F::kHour0To11, 1, 2, true},
    {"h", F::kHour1To12, 1, 2, true},
    {"m", F::kMinute, 1, 2, true},
    {"s", F::kSecond, 1, 2, true},
    {"S", F::kFraction, 1, 9, true},
    {"XxZ", F::kZone, 1, 5, false},
    {"zvO", F::kZone, 1, 4, false},
    {"V", F::kZone, 2, 2, false},
};

void AppendLiteral(char c, DatePattern& pattern) {
  if (pattern.tokens.empty() || pattern.tokens.back().field != F::kLiteral) {
    pattern.tokens.emplace_back();
  }
  pattern.tokens.back().literal += c;
}

bool AppendField(absl::string_view run, DatePattern& pattern) {
  const int count = static_cast<int>(run.size());
  for (const Letters& known : kLetters) {
    if (absl::StrContains(known.letters, run.front()) && count >= known.min_count &&
        count <= known.max_count) {
      pattern.tokens.push_back({known.field, run.front(), count, known.numeric, {}});
      pattern.fields |= 1U << static_cast<int>(known.field);
      return true;
    }
  }
  return false;
}

// Why the fields name no one date and time. Null if they do.
const char* FindGap(const DatePattern& pattern) {
  const bool by_week = pattern.has(F::kWeekYear) && pattern.has(F::kWeek);
  const bool has_day = pattern.has(F::kDay) || pattern.has(F::kDayOfYear) || by_week;
  if (!pattern.has_date() && !pattern.has_time()) return "has no date and no time";
  if (pattern.has_date() && !pattern.has(F::kYear) && !by_week) {
    return pattern.has(F::kWeekYear) ? "has Y, the year of a week, but no week; y is the year"
                                     : "has a date with no year";
  }
  if (pattern.has(F::kDay) && !pattern.has(F::kMonth)) {
    return "has a day but no month; M is the month and m the minute";
  }
  if (!has_day && (pattern.has(F::kWeek) || pattern.has(F::kWeekdayInMonth, F::kLocalWeekday))) {
    return "has a week or a weekday but no day; Y is the year of a week";
  }
  if (pattern.has_time() && !pattern.has(F::kHour0To23, F::kHour1To12)) {
    return "has a time with no hour; M is the month and m the minute";
  }
  if (pattern.has(F::kHour0To11, F::kHour1To12) && !pattern.has(F::kPeriod, F::kHour1To24)) {
    return "has a 12-hour clock but no a for AM and PM; H is the hour of the day";
  }
  return nullptr;
}

// A letter in the wrong case, which still makes a pattern. Null if there seems to be none.
const char* FindSlip(const DatePattern& pattern) {
  if (pattern.has(F::kFraction) && !pattern.has(F::kSecond)) {
    return "has a fraction of a second but no second; s is the second";
  }
  if (pattern.has(F::kDayOfYear) && pattern.has(F::kMonth) && !pattern.has(F::kDay)) {
    return "has a month and D, the day of the year; d is the day of the month";
  }
  const auto is_month_number = [](const DateToken& token) {
    return token.field == F::kMonth && token.numeric;
  };
  if (pattern.has_time() && !pattern.has(F::kMinute) &&
      std::count_if(pattern.tokens.begin(), pattern.tokens.end(), is_month_number) > 1) {
    return "has the month twice; M is the month and m the minute";
  }
  return nullptr;
}

}  // namespace

absl::StatusOr<DatePattern> ParseDatePattern(absl::string_view pattern) {
  PROTOBIND_RETURN_IF_ERROR(CheckPatternText(pattern));
  DatePattern parsed;
  bool quoted = false;
  for (absl::string_view rest = pattern; !rest.empty();) {
    const char c = rest.front();
    if (absl::ConsumePrefix(&rest, "''")) {
      AppendLiteral(c, parsed);
    } else if (absl::ConsumePrefix(&rest, "'")) {
      quoted = !quoted;
    } else if (quoted || !absl::ascii_isalpha(c)) {
      AppendLiteral(c, parsed);
      rest.remove_prefix(1);
    } else {
      const absl::string_view run = rest.substr(0, rest.find_first_not_of(c));
      if (!AppendField(run, parsed)) {
        return BadPattern(pattern, absl::StrCat("has the unknown field ", run));
      }
      rest.remove_prefix(run.size());
    }
  }
  if (quoted) return BadPattern(pattern, "has a quote that is not closed");
  if (const char* gap = FindGap(parsed)) return BadPattern(pattern, gap);
  if (const char* slip = FindSlip(parsed)) return BadPattern(pattern, slip);
  return parsed;
}

}  // namespace protobind::internal
