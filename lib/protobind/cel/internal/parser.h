// CEL's grammar and its macros.

#ifndef PROTOBIND_CEL_INTERNAL_PARSER_H_
#define PROTOBIND_CEL_INTERNAL_PARSER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "protobind/cel/internal/expr.h"

namespace protobind::internal::cel {

// The tree is at most kMaxNesting high. An operator becomes a call of its symbol, such as "+", "in"
// and "[]".
absl::StatusOr<std::unique_ptr<Expr>> Parse(absl::string_view source);

// Whether a call of this name, with a leading dot for a member, may be read as a macro.
bool IsMacroName(absl::string_view name);

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_PARSER_H_
