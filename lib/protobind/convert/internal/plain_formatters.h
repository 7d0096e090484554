// The text forms that depend on no locale and no time zone. Each formatter prints only values of
// exactly its type.

#ifndef PROTOBIND_CONVERT_INTERNAL_PLAIN_FORMATTERS_H_
#define PROTOBIND_CONVERT_INTERNAL_PLAIN_FORMATTERS_H_

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "protobind/convert/formatter.h"
#include "protobind/convert/internal/exact_conversion.h"
#include "protobind/v1/formats.pb.h"

namespace protobind::internal {

// For any kind but Money, dates and times, which get ProtoJSON here.
FormatterPtr PlainFormatter(const TargetType& target);

FormatterPtr EnumFormatter(const pb::EnumDescriptor& type);
absl::StatusOr<FormatterPtr> BytesFormatter(v1::BytesEncoding encoding);

// Reads a bare number in `unit` too, and prints one where the duration is a whole number of units.
absl::StatusOr<FormatterPtr> DurationFormatter(const TargetType& target, absl::string_view unit);

}  // namespace protobind::internal

#endif  // PROTOBIND_CONVERT_INTERNAL_PLAIN_FORMATTERS_H_
