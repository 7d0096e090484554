// NumberGrammar::Parse.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "protobind/format/internal/folded_text.h"
#include "protobind/format/internal/number_grammar.h"
#include "protobind/text/internal/number_text.h"

namespace protobind::internal {
namespace {

// A space inside an affix, or between it and the number, is optional. A lone sign takes none.
bool TakePrefix(absl::string_view& text, absl::string_view prefix) {
  for (const char c : prefix) {
    if (!text.empty() && text.front() == c) {
      text.remove_prefix(1);
    } else if (c != ' ') {
      return false;
    }
  }
  if (!prefix.empty() && prefix != "-") absl::ConsumePrefix(&text, " ");
  return true;
}

bool TakeSuffix(absl::string_view& text, absl::string_view suffix) {
  for (auto c = suffix.rbegin(); c != suffix.rend(); ++c) {
    if (!text.empty() && text.back() == *c) {
      text.remove_suffix(1);
    } else if (*c != ' ') {
      return false;
    }
  }
  if (!suffix.empty()) absl::ConsumeSuffix(&text, " ");
  return true;
}

}  // namespace

std::optional<ParsedNumber> NumberGrammar::Parse(absl::string_view text) const {
  if (text.size() > kMaxNumberBytes) return std::nullopt;
  const std::string folded = Fold(text);
  ParsedNumber number;
  for (const Affixes& affixes : affixes_) {
    absl::string_view body = folded;
    if (!TakePrefix(body, affixes.prefix) || !TakeSuffix(body, affixes.suffix)) continue;
    number.negative = affixes.negative;
    for (const Separators& separators : separators_) {
      if (ParseBody(body, separators, number)) return number;
    }
    const bool infinite = body == infinity_ || body == "Infinity";
    if (infinite || body == nan_ || body == "NaN") {
      number.kind = infinite ? ParsedNumber::Kind::kInfinite : ParsedNumber::Kind::kNan;
      return number;
    }
  }
  return std::nullopt;
}

bool NumberGrammar::ParseBody(absl::string_view text, const Separators& separators,
                              ParsedNumber& number) const {
  number.digits.clear();
  if (!TakeWholePart(text, separators.group, number.digits)) return false;
  const absl::string_view fraction =
      absl::ConsumePrefix(&text, separators.decimal) ? TakeDigits(text) : "";
  number.digits.append(fraction.data(), fraction.size());
  int64_t exponent = 0;
  if (number.digits.empty() || (!text.empty() && !ParseExponent(text, exponent))) return false;
  number.exponent = exponent - static_cast<int64_t>(fraction.size()) - scale_;
  return true;
}

bool NumberGrammar::TakeWholePart(absl::string_view& text, absl::string_view group,
                                  std::string& digits) const {
  const absl::string_view first = TakeDigits(text);
  digits.append(first.data(), first.size());
  size_t last = 0;
  size_t middle = 0;  // The one size of the groups between the first and the last.
  while (absl::ConsumePrefix(&text, group)) {
    if (middle != 0 && middle != last) return false;
    middle = last;
    const absl::string_view next = TakeDigits(text);
    if (next.empty()) return false;
    digits.append(next.data(), next.size());
    last = next.size();
  }
  if (last == 0) return true;
  // No one groups 125 as 0,125: that is a fraction in another locale.
  if (first.empty() || (first.front() == '0' && digits.size() > padded_digits_)) return false;
  return std::any_of(groupings_.begin(), groupings_.end(), [&](const Grouping& sizes) {
    return last == sizes.last && (middle == 0 || middle == sizes.others) &&
           first.size() <= sizes.others;
  });
}

bool NumberGrammar::ParseExponent(absl::string_view text, int64_t& exponent) const {
  if (!absl::ConsumePrefix(&text, exponent_) && !absl::ConsumePrefix(&text, "E")) return false;
  const bool negative = !absl::ConsumePrefix(&text, "+") && absl::ConsumePrefix(&text, "-");
  const absl::string_view digits = TakeDigits(text);
  if (digits.empty() || digits.size() > 8 || !text.empty()) return false;
  for (const char digit : digits) exponent = exponent * 10 + (digit - '0');
  if (negative) exponent = -exponent;
  return true;
}

}  // namespace protobind::internal
