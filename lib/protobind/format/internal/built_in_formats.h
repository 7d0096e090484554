// Registers each type's default text form, and the formats of formats.proto.

#ifndef PROTOBIND_FORMAT_INTERNAL_BUILT_IN_FORMATS_H_
#define PROTOBIND_FORMAT_INTERNAL_BUILT_IN_FORMATS_H_

#include "protobind/format/internal/registry.h"

namespace protobind::internal {

void AddBuiltInFormats(const Registry& registry, ConversionService::Builder& builder);

// The form of a type whose field declares none. It follows the context's global formats.
FormatterPtr DefaultFormatter(const TargetType& target);

// The error for a format on a field of another type than it `needs`.
absl::Status CannotApply(absl::string_view format, absl::string_view needs, const ValueType& type);

inline bool IsLocalized(const v1::DateTimeFormat& format) {
  return !format.has_iso() || format.fallback_patterns_size() > 0;
}

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_BUILT_IN_FORMATS_H_
