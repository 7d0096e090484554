#include "protobind/bind/internal/draft_check.h"

#include "absl/container/inlined_vector.h"

namespace protobind::internal {
namespace {

// Whether the cell's view is the one that reading the message would give, but for `present`.
bool HasPlainView(const Cell& cell) {
  return cell.state == Cell::State::kValue && cell.field->kind <= ValueKind::kDuration;
}

// One value that exists, with the checks on it and what is under it.
ABSL_ATTRIBUTE_ALWAYS_INLINE inline bool ValuePasses(const Cell& cell, const FieldPlan& field,
                                                     const Checks& checks, bool reads_value,
                                                     bool always_present,
                                                     const ResolvedContext& context,
                                                     size_t depth_left) {
  if (reads_value && !HasPlainView(cell)) return false;
  const ValueView value{cell.value.bits, cell.value.nanos, cell.value.present || always_present,
                        cell.value.text, nullptr};
  if (!DefaultGroupPasses(checks, value, context)) return false;
  return field.child == nullptr || !field.child->has_checks ||
         (cell.state == Cell::State::kParts &&
          IsSurelyValid(cell, *field.child, context, depth_left));
}

bool HasDistinctElements(const Cell& list) {
  absl::InlinedVector<ValueView, 16> values;
  for (const Cell* element : list.children()) {
    if (!HasPlainView(*element)) return false;
    values.push_back(element->value);
  }
  return AllDistinct(values, list.field->kind);
}

bool CollectionPasses(const Cell& collection, const FieldPlan& field,
                      const ResolvedContext& context, size_t depth_left) {
  int64_t size = 0;
  for (const Cell* element : collection.children()) {
    const bool is_list = field.shape == NamedField::Shape::kList;
    if (!element->exists() || (is_list && element->number != size)) return false;
    ++size;
    const ValueView key =
        element->key.empty() ? ValueView::Number(element->number) : ValueView::Text(element->key);
    if (!DefaultGroupPasses(field.checks.keys, key, context) ||
        !ValuePasses(*element, field, field.checks.each, !field.checks.each.empty(),
                     element->field->child != nullptr, context, depth_left)) {
      return false;
    }
  }
  for (const Check& check : field.checks.whole) {
    if (check.in_default_group && !Passes(check, ValueView::Number(size), context) &&
        (check.op != Check::Op::kUnique || !HasDistinctElements(collection))) {
      return false;
    }
  }
  return true;
}

}  // namespace

bool IsSurelyValid(const Cell& message, const MessagePlan& plan, const ResolvedContext& context,
                   size_t depth_left) {
  if (depth_left-- == 0 || !plan.is_plain || plan.has_message_checks) {
    return false;
  }
  for (const FieldPlan& field : plan.fields) {
    const Cell* cell = field.index < message.size ? message.slots[field.index] : nullptr;
    if (cell == nullptr || !cell->exists()) {
      for (const Check& check : field.checks.whole) {
        const bool decided = check.op == Check::Op::kUnique || Passes(check, {}, context);
        if (check.in_default_group && !decided) return false;
      }
    } else if (cell->is_collection
                   ? !CollectionPasses(*cell, field, context, depth_left)
                   : !ValuePasses(*cell, field, field.checks.whole, field.reads_value,
                                  field.tracks_presence, context, depth_left)) {
      return false;
    }
  }
  return true;
}

}  // namespace protobind::internal
