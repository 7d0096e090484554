// Between dates as they are written and the values of Timestamp, Date, TimeOfDay, DateTime and
// int64.

#ifndef PROTOBIND_FORMAT_INTERNAL_DATE_VALUES_H_
#define PROTOBIND_FORMAT_INTERNAL_DATE_VALUES_H_

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "protobind/convert/internal/exact_conversion.h"
#include "protobind/format/internal/date_grammar.h"

namespace protobind::internal {

inline bool IsInstant(ValueKind kind) {
  return kind == ValueKind::kTimestamp || kind == ValueKind::kInt64;
}

// An instant with no offset and no zone of its own is in `zone`. Refuses what the type would drop,
// such as a time for a Date.
absl::StatusOr<Value> ToDateValue(const ZonedFields& written, const TargetType& target,
                                  absl::TimeZone zone);

// An instant is given in `zone`. An error for a value that is partial or out of range.
absl::StatusOr<ZonedFields> FromDateValue(const Value& value, ValueKind kind, absl::TimeZone zone);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_DATE_VALUES_H_
