// Checks the groups that guarded methods ask for.

#ifndef PROTOBIND_VALIDATE_INTERNAL_METHOD_GROUPS_H_
#define PROTOBIND_VALIDATE_INTERNAL_METHOD_GROUPS_H_

#include <string>
#include <vector>

#include "protobind/validate/internal/rule_book.h"

namespace protobind::internal {

// A schema error for each method in the file of the plan's type that takes that type, and names a
// group that no rule has. Each call of it would fail.
std::vector<std::string> CheckMethodGroups(const RuleBook& book, const MessagePlan& plan);

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_METHOD_GROUPS_H_
