// Moves Values into and out of messages. A wrapper field's Value is the scalar that it wraps.

#ifndef PROTOBIND_CONVERT_INTERNAL_FIELD_IO_H_
#define PROTOBIND_CONVERT_INTERNAL_FIELD_IO_H_

#include "absl/status/status.h"
#include "google/protobuf/message.h"
#include "protobind/convert/value.h"
#include "protobind/schema/internal/value_kind.h"

namespace protobind::internal {

// A singular field's value, which is empty if the field tracks presence and is unset; a List; or a
// Map, sorted by key. Messages are borrowed from `message`.
Value ReadField(const pb::Message& message, const pb::FieldDescriptor& field);
Value ReadElement(const pb::Message& message, const pb::FieldDescriptor& field, int index);

// Each needs a value of exactly the field's type, and is INVALID_ARGUMENT with no change otherwise.
// A message may be of the same full name in another pool.
//
// Replaces the whole field. An empty Value clears it.
absl::Status WriteField(const Value& value, const pb::FieldDescriptor& field, pb::Message& message);
// Replaces an element of a list, or appends one if `index` is the list's size.
absl::Status WriteElement(const Value& value, const pb::FieldDescriptor& field, int index,
                          pb::Message& message);

// Fills an empty message from one of the same full name, or a wrapper from its scalar.
bool FillMessage(const Value& value, pb::Message& target);

}  // namespace protobind::internal

#endif  // PROTOBIND_CONVERT_INTERNAL_FIELD_IO_H_
