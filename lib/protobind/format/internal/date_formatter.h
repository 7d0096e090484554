// The formatters of Timestamp, Date, TimeOfDay, DateTime and int64 milliseconds. Each prints only
// values of exactly its type.

#ifndef PROTOBIND_FORMAT_INTERNAL_DATE_FORMATTER_H_
#define PROTOBIND_FORMAT_INTERNAL_DATE_FORMATTER_H_

#include "absl/status/statusor.h"
#include "protobind/convert/formatter.h"
#include "protobind/convert/internal/exact_conversion.h"
#include "protobind/v1/formats.pb.h"

namespace protobind::internal {

// INVALID_ARGUMENT if the format cannot work for values of `kind`.
absl::Status CheckDateFormat(const v1::DateTimeFormat& format, ValueKind kind);

absl::StatusOr<FormatterPtr> DateFormatter(const TargetType& target,
                                           const v1::DateTimeFormat& format);

// The context's global format if it has one. If not, ISO 8601, and on input also the short form of
// a locale that the context names.
FormatterPtr DefaultDateFormatter(const TargetType& target);

// The context's global format for `kind`, or null.
const v1::DateTimeFormat* GlobalDateFormat(ValueKind kind, const ResolvedContext& context);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_DATE_FORMATTER_H_
