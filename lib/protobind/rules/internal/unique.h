// Whether the elements of a list all differ, in linear time.

#ifndef PROTOBIND_RULES_INTERNAL_UNIQUE_H_
#define PROTOBIND_RULES_INTERNAL_UNIQUE_H_

#include "protobind/source/internal/message_type.h"
#include "protobind/source/internal/scratch.h"

namespace protobind::internal {

// `list` is a ValueView::Within. As in CEL, NaN equals nothing and -0 equals 0. Decimals are equal
// if their numbers are, and other messages if their bytes are.
bool HasUniqueElements(ValueView list, const FieldType& field, Scratch& scratch);

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_UNIQUE_H_
