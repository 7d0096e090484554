// Timestamps and durations as values: their ranges and their text.

#ifndef PROTOBIND_CEL_INTERNAL_TIMES_H_
#define PROTOBIND_CEL_INTERNAL_TIMES_H_

#include <string>

#include "absl/numeric/int128.h"
#include "absl/strings/string_view.h"
#include "protobind/cel/internal/val.h"
#include "protobind/text/internal/time_text.h"

namespace protobind::internal::cel {

// Takes any two numbers, so that a message's time can be compared even if it is out of range.
Val TimeOf(Kind kind, SecondsAndNanos fields);
// The fields of protobuf's message.
SecondsAndNanos FieldsOf(Val time);

absl::int128 TotalNanos(Val time);
// An error outside the years 1 to 9999, or for a duration that 64 bits of nanoseconds cannot hold.
Val CheckedTime(Kind kind, absl::int128 nanos);
// Whether protobuf's message can hold it, and so whether it has a text form.
bool IsValidTime(Val time);

// RFC 3339 in UTC, or seconds and "s"; with no trailing zero in the fraction. It must be valid.
std::string PrintTime(Val time);

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_TIMES_H_
