// Turns a check that did not pass into a violation, or into the error of the whole call.

#ifndef PROTOBIND_VALIDATE_INTERNAL_FINDINGS_H_
#define PROTOBIND_VALIDATE_INTERNAL_FINDINGS_H_

#include "protobind/errors/internal/collector.h"
#include "protobind/errors/limits.h"
#include "protobind/path/internal/field_path.h"
#include "protobind/validate/internal/plan.h"
#include "protobind/validate/options.h"

namespace protobind::internal {

struct ValidationCall {
  const PlanRegistry& plans;
  const Limits& limits;
  const ValidateOptions& options;
  const ResolvedContext& context;
  Collector& collector;
};

// The path so far, as a chain through the call stack.
struct Trail {
  const Trail* parent;
  const FieldPlan* field;
  // A list's index or a map's key. Null for the field as a whole.
  const ValueView* subscript = nullptr;
};

PathStep StepOf(const Trail& trail);
FieldPath PathOf(const Trail* trail);

// Gives whether the walk goes on.
bool Reject(const Check& check, ValueView value, bool present, const Trail* trail,
            Evaluation& evaluation, const ValidationCall& call);

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_FINDINGS_H_
