// Runs one check on one value.

#ifndef PROTOBIND_RULES_INTERNAL_EVALUATOR_H_
#define PROTOBIND_RULES_INTERNAL_EVALUATOR_H_

#include <optional>
#include <string>

#include "protobind/rules/internal/check.h"
#include "protobind/source/internal/scratch.h"

namespace protobind::internal {

// False if the value breaks the check, or if `evaluation` now has an error. It does not consult
// Check::if_absent.
bool Passes(const Check& check, ValueView value, Evaluation& evaluation, Scratch& scratch);

// The value as text that does not depend on a locale, if it has a short form. It may be in
// `buffer`.
std::optional<absl::string_view> DescribeValue(ValueView value, const FieldType& field,
                                               std::string& buffer);

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_EVALUATOR_H_
