// Converts a Value of any type to another type, through a registry.

#ifndef PROTOBIND_FORMAT_INTERNAL_VALUE_CONVERSION_H_
#define PROTOBIND_FORMAT_INTERNAL_VALUE_CONVERSION_H_

#include "absl/status/statusor.h"
#include "protobind/format/internal/registry.h"

namespace protobind::internal {

// Null if there is none. An error is that of a format that cannot work.
absl::StatusOr<Converter> FindConverter(const Registry& registry, const ValueType& source,
                                        const ValueType& target);

absl::StatusOr<Value> ConvertValue(const Registry& registry, const Value& value,
                                   const ValueType& target, const ResolvedContext& context);
// `value` must be of the type `source`.
absl::StatusOr<Value> ConvertValue(const Registry& registry, const Value& value,
                                   const ValueType& source, const ValueType& target,
                                   const ResolvedContext& context);

// Whether the value has the type, with its very descriptors, throughout.
bool IsExactly(const Value& value, const ValueType& type);

// Brings what a user's function gave to exactly `type`, where only a number's width or a message's
// pool differs. Any other type is FAILED_PRECONDITION. An empty Value stays empty.
absl::StatusOr<Value> Conform(const Registry& registry, Value value, const ValueType& type);

// Registers the conversions that involve no text, and those of lists and maps.
void AddBuiltInConverters(const Registry& registry, ConversionService::Builder& builder);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_VALUE_CONVERSION_H_
