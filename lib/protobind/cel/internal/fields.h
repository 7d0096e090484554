// Reads messages as CEL sees them: wrappers, times, Any and JSON values become what they stand for.

#ifndef PROTOBIND_CEL_INTERNAL_FIELDS_H_
#define PROTOBIND_CEL_INTERNAL_FIELDS_H_

#include <cstdint>

#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"
#include "protobind/cel/internal/frame.h"
#include "protobind/cel/internal/val.h"

namespace protobind::internal::cel {

// What a message stands for.
enum class Shape : uint8_t {
  kWrapper,
  kTimestamp,
  kDuration,
  kAny,
  kJsonValue,
  kJsonStruct,
  kJsonList,
  kMessage,
};

// Slow for a well-known type; a frame, if there is one, remembers the answer.
Shape ShapeOf(const pb::Descriptor& type, Frame* frame = nullptr);

// Of a field that is not a message.
Kind KindOfScalar(ValueKind kind);

// A field, with what reading it would otherwise have to find out each time.
struct FieldReader {
  static FieldReader Of(const pb::FieldDescriptor& field, Frame* frame = nullptr);

  const pb::FieldDescriptor* field = nullptr;
  // Of an element, or of a map's value. Every message is kMessage here, and has a shape.
  ValueKind kind = ValueKind::kMessage;
  Shape shape = Shape::kMessage;
  bool repeated = false;
};

// The whole field: a list or a map if it is repeated.
Val ReadField(const pb::Message& holder, const FieldReader& reader, Frame& frame);
Val ReadElement(const pb::Message& holder, const FieldReader& reader, int index, Frame& frame);
Val ReadMessage(const pb::Message& message, Shape shape, Frame& frame);
inline Val ReadMessage(const pb::Message& message, Frame& frame) {
  return ReadMessage(message, ShapeOf(*message.GetDescriptor(), &frame), frame);
}
// What has() gives.
bool IsPresent(const pb::Message& holder, const pb::FieldDescriptor& field, Frame& frame);

// The message inside an Any; or null if its type is unknown or its bytes are malformed.
const pb::Message* Unpack(const pb::Message& any, Frame& frame);

// `operand.name` and `has(operand.name)`, for an operand whose type was not known in advance.
Val SelectByName(Val operand, absl::string_view name, Frame& frame);
Val HasByName(Val operand, absl::string_view name, Frame& frame);

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_FIELDS_H_
