// Resolves the names in a syntax tree, and gives each node a type.

#ifndef PROTOBIND_CEL_INTERNAL_CHECKER_H_
#define PROTOBIND_CEL_INTERNAL_CHECKER_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "protobind/cel/internal/environment.h"
#include "protobind/cel/internal/expr.h"

namespace protobind::internal::cel {

// The tree then points into `environment`.
absl::Status Check(absl::string_view source, const Environment& environment, Expr& root);

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_CHECKER_H_
