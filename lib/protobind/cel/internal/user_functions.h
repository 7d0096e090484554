// Makes the application's functions callable from expressions.

#ifndef PROTOBIND_CEL_INTERNAL_USER_FUNCTIONS_H_
#define PROTOBIND_CEL_INTERNAL_USER_FUNCTIONS_H_

#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "protobind/cel/function.h"
#include "protobind/cel/internal/frame.h"
#include "protobind/cel/internal/overloads.h"
#include "protobind/convert/value.h"

namespace protobind::internal::cel {

// The overloads point into `functions`. One that is malformed is INVALID_ARGUMENT.
absl::StatusOr<std::vector<Overload>> DeclareFunctions(absl::Span<const CelFunction> functions);

// INVALID_ARGUMENT if some call would fit two of these, or one of them and a built-in function.
absl::Status CheckNoClash(absl::Span<const Overload> overloads);

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_USER_FUNCTIONS_H_
