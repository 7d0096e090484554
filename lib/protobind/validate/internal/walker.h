// Evaluates a plan on a message.

#ifndef PROTOBIND_VALIDATE_INTERNAL_WALKER_H_
#define PROTOBIND_VALIDATE_INTERNAL_WALKER_H_

#include "absl/status/status.h"
#include "protobind/validate/internal/judge.h"
#include "protobind/validate/internal/selection.h"

namespace protobind::internal {

// The plan has no schema error. A valid message costs no allocation.
absl::Status ValidateMessage(const MessagePlan& plan, const pb::Message& message,
                             Selection selection, const ValidationCall& call);

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_WALKER_H_
