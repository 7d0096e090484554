// What every rule language compiles to.

#ifndef PROTOBIND_RULES_INTERNAL_CHECK_H_
#define PROTOBIND_RULES_INTERNAL_CHECK_H_

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "protobind/cel/internal/rule_expression.h"
#include "protobind/errors/internal/reason.h"
#include "protobind/rules/constraint.h"
#include "protobind/rules/internal/pattern.h"
#include "protobind/rules/internal/value_view.h"
#include "protobind/text/context.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {

struct Check {
  enum class Op : uint8_t {
    kPass,
    kFail,
    kIntRange,
    kUintRange,
    kFloatRange,  // NaN is outside.
    kCodePoints,
    kByteCount,
    kTextFormat,  // `predicate`, which the empty string passes.
    kPattern,
    kTest,
    // The rest need more than one plain value, or can end in an error: see Passes.
    kUnique,
    kNeedsUtf8,
    kExpression,
    kCustom,
  };
  // What happens when the value is not present.
  enum class IfAbsent : uint8_t { kEvaluate, kPass, kFail };
  using Test = std::function<bool(const ValueView&, const ResolvedContext&)>;

  static constexpr uint64_t kNoLimit = std::numeric_limits<uint64_t>::max();

  static Check Of(Op op, uint64_t low = 0, uint64_t high = kNoLimit) {
    Check check;
    check.op = op;
    check.low = low;
    check.high = high;
    return check;
  }
  static Check Required() {
    Check check;
    check.if_absent = IfAbsent::kFail;
    return check;
  }
  static Check TextFormat(bool (*predicate)(absl::string_view)) {
    Check check = Of(Op::kTextFormat);
    check.predicate = predicate;
    return check;
  }
  static Check Testing(Test test) {
    Check check = Of(Op::kTest);
    check.test = std::move(test);
    return check;
  }

  Op op = Op::kPass;
  IfAbsent if_absent = IfAbsent::kEvaluate;
  bool in_default_group = true;
  // Inclusive bounds, in the form of ValueView::bits.
  uint64_t low = 0;
  uint64_t high = 0;
  bool (*predicate)(absl::string_view) = nullptr;
  std::shared_ptr<const Pattern> pattern;
  std::shared_ptr<const RuleExpression> expression;
  ReasonPtr reason;

  // Other than the default one.
  std::vector<std::string> groups;
  Test test;
  Constraint constraint;
  std::string expression_source;
  // Set if the expression says no more than this.
  std::optional<FieldOrdering> ordering;
  // For a rule on a message: where it is reported, and the fields whose update makes it apply.
  const pb::FieldDescriptor* report_on = nullptr;
  std::vector<const pb::FieldDescriptor*> subjects;
};

using Checks = std::vector<Check>;

// It takes a copy, so that the caller can keep its own value in registers.
ABSL_ATTRIBUTE_NOINLINE inline bool RunTest(const Check& check, ValueView value,
                                            const ResolvedContext& context) {
  return check.test(value, context);
}

// Gives false, which there means "not decided", for the operations from kUnique on.
ABSL_ATTRIBUTE_ALWAYS_INLINE inline bool Passes(const Check& check, const ValueView& value,
                                                const ResolvedContext& context) {
  using Op = Check::Op;
  if (!value.present && check.if_absent != Check::IfAbsent::kEvaluate) {
    return check.if_absent == Check::IfAbsent::kPass;
  }
  const auto within = [&](uint64_t number) { return number >= check.low && number <= check.high; };
  switch (check.op) {
    case Op::kPass:
      return true;
    case Op::kIntRange:
      return value.as_int() >= static_cast<int64_t>(check.low) &&
             value.as_int() <= static_cast<int64_t>(check.high);
    case Op::kUintRange:
      return within(value.bits);
    case Op::kFloatRange:
      return value.as_double() >= ValueView::Number(check.low).as_double() &&
             value.as_double() <= ValueView::Number(check.high).as_double();
    case Op::kCodePoints:
      // A code point takes one to four bytes, which mostly settles it.
      return (value.text.size() <= check.high && (value.text.size() + 3) / 4 >= check.low) ||
             within(CountCodePoints(value.text));
    case Op::kByteCount:
      return within(value.text.size());
    case Op::kTextFormat:
      return value.text.empty() || check.predicate(value.text);
    case Op::kPattern:
      return check.pattern->Matches(value.text);
    case Op::kTest:
      return RunTest(check, value, context);
    default:
      return false;
  }
}

ABSL_ATTRIBUTE_ALWAYS_INLINE inline bool DefaultGroupPasses(const Checks& checks,
                                                            const ValueView& value,
                                                            const ResolvedContext& context) {
  for (const Check& check : checks) {
    if (check.in_default_group && !Passes(check, value, context)) return false;
  }
  return true;
}

struct FieldChecks {
  // On the field itself, which may be a whole list or map; on each element or value; on each key.
  Checks whole;
  Checks each;
  Checks keys;
  bool cascade = true;
};

struct OneofChecks {
  const pb::OneofDescriptor* oneof = nullptr;
  Checks checks;
};

// All the checks that one message type declares.
struct TypeChecks {
  // For its fields in declaration order, then for the extensions that its pool knows.
  std::vector<std::pair<const pb::FieldDescriptor*, FieldChecks>> fields;
  std::vector<OneofChecks> oneofs;
  Checks message;
  std::vector<std::string> group_sequence;
  std::vector<std::string> errors;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_CHECK_H_
