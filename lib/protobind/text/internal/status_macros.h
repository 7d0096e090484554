// Early returns for absl::Status and absl::StatusOr.

#ifndef PROTOBIND_TEXT_INTERNAL_STATUS_MACROS_H_
#define PROTOBIND_TEXT_INTERNAL_STATUS_MACROS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

#define PROTOBIND_RETURN_IF_ERROR(expression)                                 \
  do {                                                                        \
    if (absl::Status returned_status = (expression); !returned_status.ok()) { \
      return returned_status;                                                 \
    }                                                                         \
  } while (false)

#define PROTOBIND_JOIN_TOKENS(a, b) a##b
#define PROTOBIND_RESULT_NAME(line) PROTOBIND_JOIN_TOKENS(result_on_line_, line)

// `target` may be a declaration.
#define PROTOBIND_ASSIGN_OR_RETURN(target, expression) \
  auto PROTOBIND_RESULT_NAME(__LINE__) = (expression); \
  if (!PROTOBIND_RESULT_NAME(__LINE__).ok()) {         \
    return PROTOBIND_RESULT_NAME(__LINE__).status();   \
  }                                                    \
  target = *std::move(PROTOBIND_RESULT_NAME(__LINE__))

#endif  // PROTOBIND_TEXT_INTERNAL_STATUS_MACROS_H_
