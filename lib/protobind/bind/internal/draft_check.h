// Runs a plan's checks on the values of a draft, so that valid input is not read back by
// reflection.

#ifndef PROTOBIND_BIND_INTERNAL_DRAFT_CHECK_H_
#define PROTOBIND_BIND_INTERNAL_DRAFT_CHECK_H_

#include "protobind/bind/internal/draft.h"
#include "protobind/text/context.h"
#include "protobind/validate/internal/rule_book.h"

namespace protobind::internal {

// True only if the message that the draft makes from nothing has no violation in the default group.
// False where a check fails or needs the message itself: the walker then decides.
bool IsSurelyValid(const Cell& message, const MessagePlan& plan, const ResolvedContext& context,
                   size_t depth_left);

}  // namespace protobind::internal

#endif  // PROTOBIND_BIND_INTERNAL_DRAFT_CHECK_H_
