// Passes a valid field without reflection. Each function takes a message that its plan's layout
// describes, and gives true only if the checks of the default group hold. After false, the walker's
// plain path decides. None of them descends.

#ifndef PROTOBIND_VALIDATE_INTERNAL_QUICK_CHECK_H_
#define PROTOBIND_VALIDATE_INTERNAL_QUICK_CHECK_H_

#include "protobind/validate/internal/rule_book.h"

namespace protobind::internal {

bool CollectionSurelyPasses(const FieldPlan& field, const pb::Message& message,
                            const ResolvedContext& context);

ABSL_ATTRIBUTE_ALWAYS_INLINE inline bool SurelyPasses(const FieldPlan& field,
                                                      const pb::Message& message,
                                                      const ResolvedContext& context) {
  if (field.shape != NamedField::Shape::kSingle)
    return CollectionSurelyPasses(field, message, context);
  const FieldPlace& place = field.place;
  if (place.form == FieldPlace::Form::kUnknown) return false;
  ValueView value;
  if (!field.tracks_presence) {
    value = place.scalar(message);
  } else if (place.is_set(message)) {
    if (place.form != FieldPlace::Form::kMessage) {
      value = place.scalar(message);
    } else if (field.reads_value && !place.ReadHeld(message, value)) {
      return false;
    }
    value.present = true;
  }
  return DefaultGroupPasses(field.checks.whole, value, context);
}

// For the checks on the message as a whole, where each only compares two of its fields.
bool MessageChecksSurelyPass(const MessagePlan& plan, const pb::Message& message);

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_QUICK_CHECK_H_
