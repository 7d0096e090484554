#include "protobind/format/conversion_service.h"

#include "protobind/format/internal/field_format.h"
#include "protobind/format/internal/registry.h"
#include "protobind/format/internal/value_conversion.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind {

ConversionService::ConversionService()
    : ConversionService(std::make_shared<internal::Registry>(internal::Registrations())) {}

ConversionService::ConversionService(std::shared_ptr<const internal::Registry> registry)
    : registry_(std::move(registry)) {}

bool ConversionService::CanConvert(const ValueType& source, const ValueType& target) const {
  const absl::StatusOr<Converter> converter = internal::FindConverter(*registry_, source, target);
  return converter.ok() && *converter != nullptr;
}

absl::StatusOr<Value> ConversionService::Convert(const Value& value, const ValueType& target,
                                                 const Context& context) const {
  return Convert(value, ValueType(), target, context);
}

absl::StatusOr<Value> ConversionService::Convert(const Value& value, const ValueType& source,
                                                 const ValueType& target,
                                                 const Context& context) const {
  if (context.formats) PROTOBIND_RETURN_IF_ERROR(internal::CheckGlobalFormats(*context.formats));
  PROTOBIND_ASSIGN_OR_RETURN(const ResolvedContext resolved, ResolvedContext::Resolve(context));
  if (source.kind() == ValueType::Kind::kNone) {
    return internal::ConvertValue(*registry_, value, target, resolved);
  }
  PROTOBIND_ASSIGN_OR_RETURN(const Value conformed, internal::Conform(*registry_, value, source));
  return internal::ConvertValue(*registry_, conformed, source, target, resolved);
}

}  // namespace protobind
