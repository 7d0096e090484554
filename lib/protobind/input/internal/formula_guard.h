// The apostrophe that keeps a spreadsheet from running a cell as a formula.

#ifndef PROTOBIND_INPUT_INTERNAL_FORMULA_GUARD_H_
#define PROTOBIND_INPUT_INTERNAL_FORMULA_GUARD_H_

#include "absl/strings/string_view.h"

namespace protobind::internal {

// Whether `cell` could run, or looks like a guarded cell and so must be told from one.
bool NeedsFormulaGuard(absl::string_view cell);

inline absl::string_view RemoveFormulaGuard(absl::string_view cell) {
  const bool guarded = !cell.empty() && cell.front() == '\'' && NeedsFormulaGuard(cell);
  return guarded ? cell.substr(1) : cell;
}

}  // namespace protobind::internal

#endif  // PROTOBIND_INPUT_INTERNAL_FORMULA_GUARD_H_
