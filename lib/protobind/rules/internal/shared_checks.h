// The checks and texts that both rule languages have.

#ifndef PROTOBIND_RULES_INTERNAL_SHARED_CHECKS_H_
#define PROTOBIND_RULES_INTERNAL_SHARED_CHECKS_H_

#include <cstdint>
#include <string>

#include "protobind/rules/internal/check.h"

namespace protobind::internal {

Check DefinedEnumCheck(const pb::EnumDescriptor& type);

// The ends of the time line, for a range that is open.
inline constexpr ValueView kEarliest = {uint64_t{1} << 63, std::numeric_limits<int32_t>::min()};
inline constexpr ValueView kLatest = {(uint64_t{1} << 63) - 1, std::numeric_limits<int32_t>::max()};

// The key of the built-in text for a size of `min` to `max`, counted as `op` counts.
std::string SizeTextKey(Check::Op op, uint64_t min, uint64_t max);

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_SHARED_CHECKS_H_
