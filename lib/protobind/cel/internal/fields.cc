#include "protobind/cel/internal/fields.h"

#include <string>

#include "protobind/cel/internal/collections.h"
#include "protobind/cel/internal/heap.h"
#include "protobind/cel/internal/times.h"
#include "protobind/schema/internal/well_known.h"

namespace protobind::internal::cel {
namespace {

// What a lookup by name costs, and a parse of one byte.
constexpr size_t kLookupCost = 8;
constexpr size_t kParseCost = 2;

Shape ShapeOfWellKnown(const pb::Descriptor& type) {
  switch (KindOf(type)) {
    case ValueKind::kTimestamp:
      return Shape::kTimestamp;
    case ValueKind::kDuration:
      return Shape::kDuration;
    case ValueKind::kAny:
      return Shape::kAny;
    case ValueKind::kJson:
      if (type.field_count() > 1) {
        return type.oneof_decl_count() == 1 ? Shape::kJsonValue : Shape::kMessage;
      }
      return type.field(0)->is_map() ? Shape::kJsonStruct : Shape::kJsonList;
    default:
      return IsWrapper(type) ? Shape::kWrapper : Shape::kMessage;
  }
}

// `index` is negative for a singular field.
Val ReadString(const pb::Message& holder, const FieldReader& reader, int index, Frame& frame) {
  const pb::Reflection& reflection = frame.ReflectionOf(holder);
  const Kind kind = reader.kind == ValueKind::kString ? Kind::kString : Kind::kBytes;
  std::string scratch;
  const std::string& text =
      index < 0 ? reflection.GetStringReference(holder, reader.field, &scratch)
                : reflection.GetRepeatedStringReference(holder, reader.field, index, &scratch);
  return &text == &scratch ? frame.CopyText(kind, text) : Val::Text(kind, text);
}

Val ReadSingularMessage(const pb::Message& holder, const FieldReader& reader, Frame& frame) {
  const pb::Reflection& reflection = frame.ReflectionOf(holder);
  const bool nullable = reader.shape == Shape::kWrapper || reader.shape == Shape::kAny;
  if (nullable && !reflection.HasField(holder, reader.field)) return Val::Null();
  return ReadMessage(reflection.GetMessage(holder, reader.field), reader.shape, frame);
}

Val ReadAny(const pb::Message& any, Frame& frame) {
  const pb::Message* message = &any;
  for (int depth = 0; depth < kMaxValueDepth; ++depth) {
    message = Unpack(*message, frame);
    if (message == nullptr) return Val::Error("an Any has an unknown type or malformed bytes");
    const Shape shape = ShapeOf(*message->GetDescriptor(), &frame);
    if (shape != Shape::kAny) return ReadMessage(*message, shape, frame);
  }
  return TooDeep();
}

Val ReadJsonValue(const pb::Message& value, Frame& frame) {
  const pb::FieldDescriptor* member = frame.ReflectionOf(value).GetOneofFieldDescriptor(
      value, value.GetDescriptor()->oneof_decl(0));
  if (member == nullptr || member->enum_type() != nullptr) return Val::Null();
  return ReadField(value, FieldReader::Of(*member, &frame), frame);
}

Val ReadFieldAt(const pb::Message& message, int index, Frame& frame) {
  return ReadField(message, FieldReader::Of(*message.GetDescriptor()->field(index), &frame), frame);
}

// Gives null if there is no such field, or no budget to look for it.
const pb::FieldDescriptor* FindField(const pb::Message& message, absl::string_view name,
                                     Frame& frame) {
  if (!frame.Charge(kLookupCost) || !frame.ChargeScan(name.size())) return nullptr;
  return frame.schema().FindField(*message.GetDescriptor(), name);
}

Val NoSuchField(Val operand) {
  if (operand.is_error()) return operand;
  return Val::Error(operand.kind == Kind::kMessage ? "the message has no such field"
                                                   : "only a message or a map has fields");
}

}  // namespace

Shape ShapeOf(const pb::Descriptor& type, Frame* frame) {
  if (type.well_known_type() == pb::Descriptor::WELLKNOWNTYPE_UNSPECIFIED) return Shape::kMessage;
  if (frame == nullptr) return ShapeOfWellKnown(type);
  const auto [known, added] = frame->heap().shapes.try_emplace(&type);
  if (added) known->second = ShapeOfWellKnown(type);
  return known->second;
}

Kind KindOfScalar(ValueKind kind) {
  constexpr Kind kKinds[] = {Kind::kBool,   Kind::kInt,    Kind::kInt,    Kind::kUint,  Kind::kUint,
                             Kind::kDouble, Kind::kDouble, Kind::kString, Kind::kBytes, Kind::kInt};
  return kKinds[static_cast<int>(kind)];
}

FieldReader FieldReader::Of(const pb::FieldDescriptor& field, Frame* frame) {
  const pb::FieldDescriptor& value = ValueField(field);
  const pb::Descriptor* type = value.message_type();
  if (type == nullptr) return {&field, KindOf(value), Shape::kMessage, field.is_repeated()};
  return {&field, ValueKind::kMessage, ShapeOf(*type, frame), field.is_repeated()};
}

Val ReadField(const pb::Message& holder, const FieldReader& reader, Frame& frame) {
  if (reader.repeated) return ReadCollection(holder, reader, frame);
  const pb::Reflection& reflection = frame.ReflectionOf(holder);
  switch (reader.kind) {
    case ValueKind::kBool:
      return Val::Bool(reflection.GetBool(holder, reader.field));
    case ValueKind::kInt32:
      return Val::Int(reflection.GetInt32(holder, reader.field));
    case ValueKind::kInt64:
      return Val::Int(reflection.GetInt64(holder, reader.field));
    case ValueKind::kUint32:
      return Val::Uint(reflection.GetUInt32(holder, reader.field));
    case ValueKind::kUint64:
      return Val::Uint(reflection.GetUInt64(holder, reader.field));
    case ValueKind::kFloat:
      return Val::Double(reflection.GetFloat(holder, reader.field));
    case ValueKind::kDouble:
      return Val::Double(reflection.GetDouble(holder, reader.field));
    case ValueKind::kEnum:
      return Val::Int(reflection.GetEnumValue(holder, reader.field));
    case ValueKind::kString:
    case ValueKind::kBytes:
      return ReadString(holder, reader, -1, frame);
    default:
      return ReadSingularMessage(holder, reader, frame);
  }
}

Val ReadElement(const pb::Message& holder, const FieldReader& reader, int index, Frame& frame) {
  const pb::Reflection& reflection = frame.ReflectionOf(holder);
  switch (reader.kind) {
    case ValueKind::kBool:
      return Val::Bool(reflection.GetRepeatedBool(holder, reader.field, index));
    case ValueKind::kInt32:
      return Val::Int(reflection.GetRepeatedInt32(holder, reader.field, index));
    case ValueKind::kInt64:
      return Val::Int(reflection.GetRepeatedInt64(holder, reader.field, index));
    case ValueKind::kUint32:
      return Val::Uint(reflection.GetRepeatedUInt32(holder, reader.field, index));
    case ValueKind::kUint64:
      return Val::Uint(reflection.GetRepeatedUInt64(holder, reader.field, index));
    case ValueKind::kFloat:
      return Val::Double(reflection.GetRepeatedFloat(holder, reader.field, index));
    case ValueKind::kDouble:
      return Val::Double(reflection.GetRepeatedDouble(holder, reader.field, index));
    case ValueKind::kEnum:
      return Val::Int(reflection.GetRepeatedEnumValue(holder, reader.field, index));
    case ValueKind::kString:
    case ValueKind::kBytes:
      return ReadString(holder, reader, index, frame);
    default:
      return ReadMessage(reflection.GetRepeatedMessage(holder, reader.field, index), reader.shape,
                         frame);
  }
}

Val ReadMessage(const pb::Message& message, Shape shape, Frame& frame) {
  switch (shape) {
    case Shape::kTimestamp:
      return TimeOf(Kind::kTimestamp, ReadSecondsAndNanos(message));
    case Shape::kDuration:
      return TimeOf(Kind::kDuration, ReadSecondsAndNanos(message));
    case Shape::kAny:
      return ReadAny(message, frame);
    case Shape::kJsonValue:
      return ReadJsonValue(message, frame);
    case Shape::kWrapper:
    case Shape::kJsonStruct:
    case Shape::kJsonList:
      return ReadFieldAt(message, 0, frame);
    default:
      return Val::Message(message);
  }
}

bool IsPresent(const pb::Message& holder, const pb::FieldDescriptor& field, Frame& frame) {
  const pb::Reflection& reflection = frame.ReflectionOf(holder);
  return field.is_repeated() ? reflection.FieldSize(holder, &field) > 0
                             : reflection.HasField(holder, &field);
}

const pb::Message* Unpack(const pb::Message& any, Frame& frame) {
  const Val url = ReadFieldAt(any, 0, frame);
  const Val bytes = ReadFieldAt(any, 1, frame);
  if (!frame.Charge(kLookupCost + kParseCost * (size_t{url.size} + bytes.size))) return nullptr;
  const pb::Descriptor* type = frame.schema().FindMessage(TypeNameInUrl(url.text()));
  pb::Message* message = type != nullptr ? frame.NewMessage(*type) : nullptr;
  if (message == nullptr) return nullptr;
  const bool parsed = message->ParsePartialFromArray(bytes.chars, static_cast<int>(bytes.size));
  // Two bytes on the wire can become a large message, even if the parse then fails.
  return frame.ChargeMemory(message->SpaceUsedLong()) && parsed ? message : nullptr;
}

Val SelectByName(Val operand, absl::string_view name, Frame& frame) {
  if (operand.kind == Kind::kMap) return MapValueOf(operand, Val::String(name), frame);
  const pb::FieldDescriptor* field =
      operand.kind == Kind::kMessage ? FindField(*operand.message, name, frame) : nullptr;
  if (field == nullptr) return NoSuchField(operand);
  return ReadField(*operand.message, FieldReader::Of(*field, &frame), frame);
}

Val HasByName(Val operand, absl::string_view name, Frame& frame) {
  if (operand.kind == Kind::kMap) {
    return Val::Bool(FindKey(operand, Val::String(name), frame).has_value());
  }
  const pb::FieldDescriptor* field =
      operand.kind == Kind::kMessage ? FindField(*operand.message, name, frame) : nullptr;
  if (field == nullptr) return NoSuchField(operand);
  return Val::Bool(IsPresent(*operand.message, *field, frame));
}

}  // namespace protobind::internal::cel
