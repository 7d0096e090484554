#include "protobind/errors/internal/renderer.h"

#include <algorithm>
#include <cassert>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "protobind/text/internal/number_text.h"

namespace protobind::internal {
namespace {

using Kind = TemplatePart::Kind;

std::optional<Decimal> AsNumber(const ArgumentValue& value) {
  if (const auto* number = std::get_if<Decimal>(&value)) return *number;
  const auto* text = std::get_if<std::string>(&value);
  return text != nullptr ? Decimal::Parse(*text) : std::nullopt;
}

std::optional<NumberRules> RulesOf(Kind kind) {
  if (kind == Kind::kSpellout) return NumberRules::kSpellout;
  if (kind == Kind::kOrdinal) return NumberRules::kOrdinal;
  return kind == Kind::kDuration ? std::optional(NumberRules::kDuration) : std::nullopt;
}

// The first branch with that selector, or else the first named "other".
const TemplateBranch& FindBranch(const TemplatePart& part, absl::string_view selector) {
  const TemplateBranch* other = nullptr;
  for (const TemplateBranch& branch : part.branches) {
    if (branch.selector == selector) return branch;
    if (branch.selector == "other" && other == nullptr) other = &branch;
  }
  assert(other != nullptr);
  return *other;
}

// The branch before the first whose limit the number does not reach. NaN reaches none.
const TemplateBranch& Choose(const TemplatePart& part, double number) {
  const auto reached = [&](const TemplateBranch& branch) {
    return branch.selector == "<" ? number > branch.limit : number >= branch.limit;
  };
  return *(std::find_if_not(part.branches.begin() + 1, part.branches.end(), reached) - 1);
}

// The style in which a plural's "other" branch first shows the number.
std::string StyleOfNumberIn(const TemplatePart& plural) {
  for (const TemplatePart& part : FindBranch(plural, "other").parts) {
    const bool shows_it =
        part.kind != Kind::kText && part.branches.empty() && part.text == plural.text;
    if (shows_it || part.kind == Kind::kPluralNumber)
      return part.kind == Kind::kNumber ? part.style : "";
  }
  return "";
}

// Rounded to the digits of its terms, so that 1.1 less 1 is not 0.10000000000000009.
Decimal LessOffset(const Decimal& exact, double number, double offset) {
  if (offset == 0) return exact;
  constexpr int64_t kMaxDigits = 20;
  const int64_t digits =
      std::max(exact.fraction_digits(), Decimal::Of(offset).value_or(exact).fraction_digits());
  const std::string text =
      absl::StrFormat("%.*f", static_cast<int>(std::min(digits, kMaxDigits)), number - offset);
  return Decimal::Parse(text).value_or(exact);
}

}  // namespace

std::string Renderer::Render(const Template& parts) {
  Append(parts, nullptr);
  return std::exchange(out_, {});
}

void Renderer::Append(const Template& parts, const ArgumentValue* plural_number) {
  for (const TemplatePart& part : parts) {
    if (part.kind == Kind::kText) {
      out_ += part.text;
    } else if (part.kind == Kind::kPluralNumber) {
      if (plural_number != nullptr) AppendValue(part, *plural_number);
    } else if (const std::optional<ArgumentValue> value = scope_.FindArgument(part.text); !value) {
      AppendReference(part.text);
    } else if (part.branches.empty()) {
      AppendValue(part, *value);
    } else {
      AppendBranch(part, *value, plural_number);
    }
  }
}

void Renderer::AppendReference(const std::string& key) {
  const bool within_limits = depth_ <= kMaxReferenceDepth && references_left_-- > 0;
  const Template* referred = within_limits ? scope_.FindReference(key) : nullptr;
  if (referred == nullptr) return absl::StrAppend(&out_, "{", key, "}");
  ++depth_;
  Append(*referred, nullptr);
  --depth_;
}

void Renderer::AppendValue(const TemplatePart& part, const ArgumentValue& value) {
  const bool styled = part.kind != Kind::kName && part.kind != Kind::kPluralNumber;
  const absl::string_view locale = value_locale_.empty() && styled ? "en" : value_locale_;
  const auto* time = std::get_if<absl::Time>(&value);
  const std::optional<NumberRules> rules = RulesOf(part.kind);
  const bool is_number =
      part.kind == Kind::kNumber || rules || std::holds_alternative<Decimal>(value);
  const std::optional<Decimal> number = is_number ? AsNumber(value) : std::nullopt;
  const bool is_date = part.kind == Kind::kDate || part.kind == Kind::kTime;
  if (number && rules) {
    out_ += SpellNumber(*number, *rules, part.style, text_locale_);
  } else if (number && !locale.empty()) {
    out_ += LocalizeNumber(*number, is_date ? "" : part.style, locale);
  } else if (time != nullptr && !locale.empty()) {
    const DateParts parts = !is_date                   ? DateParts::kBoth
                            : part.kind == Kind::kDate ? DateParts::kDate
                                                       : DateParts::kTime;
    out_ += LocalizeTime(*time, parts, is_date ? part.style : "", locale, zone_);
  } else {
    out_ += PlainText(value);
  }
}

void Renderer::AppendBranch(const TemplatePart& part, const ArgumentValue& value,
                            const ArgumentValue* plural_number) {
  const std::optional<Decimal> exact = AsNumber(value);
  double number = 0;
  if (!exact || !absl::SimpleAtod(exact->ToString(), &number)) {
    number = ParseDouble(PlainText(value)).value_or(0);
  }
  if (part.kind == Kind::kChoice) return Append(Choose(part, number).parts, nullptr);
  if (part.kind == Kind::kSelect)
    return Append(FindBranch(part, PlainText(value)).parts, plural_number);
  if (!exact) return Append(FindBranch(part, PlainText(value)).parts, &value);

  const ArgumentValue shown = LessOffset(*exact, number, part.offset);
  for (const TemplateBranch& branch : part.branches) {
    if (branch.selector[0] == '=' && branch.limit == number) return Append(branch.parts, &shown);
  }
  const std::string category = PluralCategory(number - part.offset, StyleOfNumberIn(part),
                                              part.kind == Kind::kSelectOrdinal, text_locale_);
  Append(FindBranch(part, category).parts, &shown);
}

}  // namespace protobind::internal
