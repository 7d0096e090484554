// Where a date or a time stands against the present.

#ifndef PROTOBIND_RULES_INTERNAL_PRESENT_TIME_H_
#define PROTOBIND_RULES_INTERNAL_PRESENT_TIME_H_

#include <optional>

#include "protobind/rules/internal/value_view.h"
#include "protobind/text/context.h"

namespace protobind::internal {

// Negative for the past, zero for the present and positive for the future; nothing for a value that
// is no date or time. A date is the present for the whole of its day, month or year in the
// context's zone. An int64 is milliseconds since the epoch.
std::optional<int> CompareWithPresent(const ValueView& value, ValueKind kind,
                                      const ResolvedContext& context);

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_PRESENT_TIME_H_
