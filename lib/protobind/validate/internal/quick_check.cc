#include "protobind/validate/internal/quick_check.h"

#include "absl/container/inlined_vector.h"

namespace protobind::internal {
namespace {

using Form = FieldPlace::Form;

bool StringsPass(const FieldPlan& field, const pb::RepeatedPtrField<std::string>& strings,
                 const ResolvedContext& context) {
  for (const std::string& text : strings) {
    if (!DefaultGroupPasses(field.checks.each, ValueView::Text(text), context)) return false;
  }
  for (const Check& check : field.checks.whole) {
    if (!check.in_default_group || Passes(check, ValueView::Number(strings.size()), context))
      continue;
    if (check.op != Check::Op::kUnique) return false;
    DistinctTexts seen(strings.size());
    for (const std::string& text : strings) {
      if (!seen.Add(text)) return false;
    }
  }
  return true;
}

bool PartPasses(const Checks& checks, const FieldPlace& place, const pb::Message& entry,
                const ResolvedContext& context) {
  return checks.empty() || (place.form != Form::kUnknown && place.form != Form::kMessage &&
                            DefaultGroupPasses(checks, place.scalar(entry), context));
}

bool MapPasses(const FieldPlan& field, const pb::Message& message, const ResolvedContext& context) {
  const pb::Reflection& reflection = *message.GetReflection();
  const int size = reflection.FieldSize(message, field.field);
  // A dynamic message may list one key several times, so its true size is between these.
  for (const int bound : {size, std::min(size, 1)}) {
    if (!DefaultGroupPasses(field.checks.whole, ValueView::Number(bound), context)) return false;
  }
  if (field.checks.each.empty() && field.checks.keys.empty()) return true;
  const MessageLayout* layout = field.place.inner.get();
  for (int i = 0; i < size; ++i) {
    const pb::Message& entry = reflection.GetRepeatedMessage(message, field.field, i);
    if (layout == nullptr || !layout->Describes(entry) ||
        !PartPasses(field.checks.keys, (*layout)[0], entry, context) ||
        !PartPasses(field.checks.each, (*layout)[1], entry, context)) {
      return false;
    }
  }
  return true;
}

bool ReadOperand(const FieldPlace& place, const pb::Message& message, ValueKind kind,
                 ValueView& value) {
  if (place.form == Form::kUnknown || !place.is_set(message)) return false;
  if (place.form != Form::kMessage) {
    value = place.scalar(message);
    return true;
  }
  // CEL has its own, narrower, range for each.
  constexpr int64_t kSafeSeconds = int64_t{1} << 33;
  return place.ReadHeld(message, value) && value.as_int() > -kSafeSeconds &&
         value.as_int() < kSafeSeconds &&
         (kind == ValueKind::kTimestamp ? IsValidTimestamp(value.as_time())
                                        : IsValidDuration(value.as_time()));
}

}  // namespace

bool CollectionSurelyPasses(const FieldPlan& field, const pb::Message& message,
                            const ResolvedContext& context) {
  if (field.shape == NamedField::Shape::kMap) return MapPasses(field, message, context);
  if (field.place.form == Form::kStrings)
    return StringsPass(field, field.place.list<std::string>(message), context);
  return field.place.form == Form::kMessages && field.checks.each.empty() &&
         DefaultGroupPasses(field.checks.whole,
                            ValueView::Number(field.place.list<pb::Message>(message).size()),
                            context);
}

bool MessageChecksSurelyPass(const MessagePlan& plan, const pb::Message& message) {
  for (const Check& check : plan.checks) {
    if (!check.in_default_group) continue;
    if (!check.ordering) return false;
    const FieldOrdering& ordering = *check.ordering;
    ValueView lesser;
    ValueView greater;
    if (!ReadOperand(plan.layout[ordering.lesser], message, ordering.kind, lesser) ||
        !ReadOperand(plan.layout[ordering.greater], message, ordering.kind, greater) ||
        !Less(lesser, greater, ordering.kind, ordering.or_equal)) {
      return false;
    }
  }
  return plan.oneofs.empty();
}

}  // namespace protobind::internal
