// The formatters of integers, floats, Decimal and Money. Each prints only values of exactly its
// type.

#ifndef PROTOBIND_FORMAT_INTERNAL_NUMBER_FORMATTER_H_
#define PROTOBIND_FORMAT_INTERNAL_NUMBER_FORMATTER_H_

#include "absl/status/statusor.h"
#include "protobind/convert/formatter.h"
#include "protobind/convert/internal/exact_conversion.h"
#include "protobind/v1/formats.pb.h"

namespace protobind::internal {

// An error if the format cannot work.
absl::StatusOr<FormatterPtr> NumberFormatter(const TargetType& target,
                                             const v1::NumberFormat& format);

// The context's global number format if it has one, and else the form that no locale changes.
FormatterPtr DefaultNumberFormatter(const TargetType& target);

// "EUR 12.50" or "12.50 EUR".
FormatterPtr DefaultMoneyFormatter(const TargetType& target);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_NUMBER_FORMATTER_H_
