// Turns a call's groups and mask into what the walker needs.

#ifndef PROTOBIND_VALIDATE_INTERNAL_SCOPE_H_
#define PROTOBIND_VALIDATE_INTERNAL_SCOPE_H_

#include <optional>

#include "absl/status/status.h"
#include "protobind/path/internal/path_tree.h"
#include "protobind/validate/internal/rule_book.h"
#include "protobind/validate/options.h"

namespace protobind::internal {

// Checks the groups, the validators and the mask of `options` against the plan, and gives the mask
// if there is one.
absl::Status ResolveScope(const RuleBook& book, const MessagePlan& plan,
                          const ValidateOptions& options, std::optional<PathTree>& mask);

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_SCOPE_H_
