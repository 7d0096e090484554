#include "protobind/format/internal/field_format.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "protobind/format/internal/built_in_formats.h"
#include "protobind/format/internal/date_formatter.h"
#include "protobind/format/internal/number_grammar.h"
#include "protobind/format/internal/text_form.h"
#include "protobind/format/internal/value_conversion.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {
namespace {

absl::Status InMember(absl::string_view member, const absl::Status& status) {
  if (status.ok()) return status;
  return absl::InvalidArgumentError(
      absl::StrCat("the global ", member, " format: ", status.message()));
}

}  // namespace

absl::string_view DelimiterIn(const FieldFormat& format, const ResolvedContext& context) {
  if (format.global_kind) {
    const v1::DateTimeFormat* dates = GlobalDateFormat(*format.global_kind, context);
    if ((dates != nullptr && IsLocalized(*dates)) ||
        (IsNumber(*format.global_kind) && context.number_format() != nullptr)) {
      return {};
    }
  }
  return format.delimiter;
}

absl::StatusOr<FieldFormat> ResolveFieldFormat(const ConversionService& conversions,
                                               const pb::FieldDescriptor& field) {
  const ValueType type = ValueType::Of(field);
  if (DeclaredFormat(type).has_delimiter() && !field.is_repeated()) {
    return absl::InvalidArgumentError("a delimiter needs a repeated field");
  }
  PROTOBIND_ASSIGN_OR_RETURN(TextForm form, FindTextForm(Registry::Of(conversions), type));
  return std::move(form.format);
}

bool HasUserFormat(const ConversionService& conversions, const pb::FieldDescriptor& field) {
  const Registry& registry = Registry::Of(conversions);
  if (!registry.has_user_entries()) return false;
  const ValueType type = ValueType::Of(field);
  if (const auto form = FindTextForm(registry, type); form.ok()) return form->by_user;
  // A factory of the application's that refuses the field is still its choice.
  for (const Entry& entry : registry.entries()) {
    if (entry.formatter != nullptr && !entry.formatter(type.element()).ok()) return !entry.built_in;
  }
  return true;
}

bool HasPathFormats(const ConversionService& conversions) {
  return !Registry::Of(conversions).paths().empty();
}

absl::StatusOr<std::shared_ptr<const Formatter>> FindPathFormatter(
    const ConversionService& conversions, const pb::Descriptor& root, PathView path) {
  const Registry& registry = Registry::Of(conversions);
  const PathFormats::Handler* handler = registry.paths().Find(root, path);
  if (handler == nullptr) return nullptr;
  return PathFormatter(registry, ValueType::Of(*path.back().field).element(), *handler);
}

absl::Status CheckGlobalFormats(const v1::GlobalFormats& formats) {
  absl::Status status;
  if (formats.has_number()) status.Update(InMember("number", CheckNumberFormat(formats.number())));
  if (formats.has_date()) {
    status.Update(InMember("date", CheckDateFormat(formats.date(), ValueKind::kDate)));
  }
  if (formats.has_time()) {
    status.Update(InMember("time", CheckDateFormat(formats.time(), ValueKind::kTimeOfDay)));
  }
  if (formats.has_date_time()) {
    status.Update(
        InMember("date_time", CheckDateFormat(formats.date_time(), ValueKind::kTimestamp)));
  }
  return status;
}

absl::StatusOr<Value> ConvertForField(const ConversionService& conversions, const Value& value,
                                      const pb::FieldDescriptor& field, bool one_element,
                                      const ResolvedContext& context) {
  const ValueType type = ValueType::Of(field);
  return ConvertValue(Registry::Of(conversions), value, one_element ? type.element() : type,
                      context);
}

const pb::Message& PrototypeOf(const ConversionService& conversions, const pb::Descriptor& type) {
  return Registry::Of(conversions).Prototype(type);
}

}  // namespace protobind::internal
