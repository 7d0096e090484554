// Evaluates a plan on a message, through reflection.

#ifndef PROTOBIND_VALIDATE_INTERNAL_WALKER_H_
#define PROTOBIND_VALIDATE_INTERNAL_WALKER_H_

#include <optional>

#include "absl/status/status.h"
#include "protobind/errors/internal/collector.h"
#include "protobind/errors/limits.h"
#include "protobind/validate/internal/rule_book.h"
#include "protobind/validate/internal/selection.h"
#include "protobind/validate/options.h"

namespace protobind::internal {

struct ValidationCall {
  const RuleBook& book;
  const Limits& limits;
  const ValidateOptions& options;
  const ResolvedContext& context;
  Collector& collector;
};

// Checks the groups and the mask of `options` against the plan, and gives the mask if there is one.
absl::Status ResolveScope(const RuleBook& book, const MessagePlan& plan,
                          const ValidateOptions& options, std::optional<PathTree>& mask);

// The plan has no schema error. A valid message costs no allocation.
absl::Status ValidateMessage(const MessagePlan& plan, const pb::Message& message,
                             Selection selection, const ValidationCall& call);

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_WALKER_H_
