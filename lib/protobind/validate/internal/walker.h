// Runs a plan's checks on a message, parsed or serialized.

#ifndef PROTOBIND_VALIDATE_INTERNAL_WALKER_H_
#define PROTOBIND_VALIDATE_INTERNAL_WALKER_H_

#include "absl/status/status.h"
#include "protobind/validate/internal/findings.h"
#include "protobind/validate/internal/selection.h"

namespace protobind::internal {

// For each of these, the plan has no schema error. A valid message costs no allocation.
absl::Status ValidateMessage(const MessagePlan& plan, const pb::Message& message,
                             const Selection& selection, const ValidationCall& call);

// Bytes from elsewhere are verified first: malformed ones are INVALID_ARGUMENT, and ones that are
// nested too deep RESOURCE_EXHAUSTED.
enum class BytesFrom { kElsewhere, kBinder };
absl::Status ValidateBytes(const MessagePlan& plan, absl::string_view bytes, BytesFrom origin,
                           const Selection& selection, const ValidationCall& call);

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_WALKER_H_
