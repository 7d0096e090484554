#include "protobind/errors/internal/renderer.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "protobind/text/internal/number_text.h"

namespace protobind::internal {
namespace {

using Kind = TemplatePart::Kind;

std::optional<Decimal> AsNumber(const ArgumentValue& value) {
  if (const auto* number = std::get_if<Decimal>(&value)) return *number;
  const auto* text = std::get_if<std::string>(&value);
  return text != nullptr ? Decimal::Parse(*text) : std::nullopt;
}

const TemplateBranch* FindBranch(const TemplatePart& part, absl::string_view selector) {
  const TemplateBranch* other = nullptr;
  for (const TemplateBranch& branch : part.branches) {
    if (branch.selector == selector) return &branch;
    if (branch.selector == "other") other = &branch;
  }
  return other;
}

const TemplateBranch& Choose(const TemplatePart& part, double number) {
  const TemplateBranch* chosen = &part.branches.front();
  for (const TemplateBranch& branch : part.branches) {
    if (branch.selector == "<" ? number > branch.limit : number >= branch.limit) chosen = &branch;
  }
  return *chosen;
}

}  // namespace

std::string Renderer::Render(const Template& parts) {
  Append(parts, nullptr);
  return std::exchange(out_, {});
}

void Renderer::Append(const Template& parts, const Decimal* plural_number) {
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
  const bool is_number = part.kind == Kind::kNumber || std::holds_alternative<Decimal>(value);
  const std::optional<Decimal> number = is_number ? AsNumber(value) : std::nullopt;
  const bool is_date = part.kind == Kind::kDate || part.kind == Kind::kTime;
  if (number && !locale.empty()) {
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
                            const Decimal* plural_number) {
  const std::optional<Decimal> exact = AsNumber(value);
  const double number = exact ? ParseDouble(exact->ToString()).value_or(0) : 0;
  if (part.kind == Kind::kChoice) return Append(Choose(part, number).parts, nullptr);
  if (part.kind == Kind::kSelect || !exact) {
    return Append(FindBranch(part, PlainText(value))->parts, plural_number);
  }
  const Decimal shown =
      part.offset == 0 ? *exact : Decimal::Of(number - part.offset).value_or(*exact);
  for (const TemplateBranch& branch : part.branches) {
    if (branch.selector[0] == '=' && branch.limit == number) return Append(branch.parts, &shown);
  }
  const std::string category =
      PluralCategory(number - part.offset, part.kind == Kind::kOrdinal, text_locale_);
  Append(FindBranch(part, category)->parts, &shown);
}

}  // namespace protobind::internal
