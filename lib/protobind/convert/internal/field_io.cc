#include "protobind/convert/internal/field_io.h"

#include <algorithm>
#include <memory>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "protobind/schema/internal/compat.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

using Field = pb::FieldDescriptor;
using Reflection = pb::Reflection;

// The index that stands for a singular field.
constexpr int kSingular = -1;

// One value's place in a message.
struct Slot {
  pb::Message& message;
  const Field& field;
  int index;

  bool appends() const { return index == message.GetReflection()->FieldSize(message, &field); }
};

Value Read(const pb::Message& message, const Field& field, int index) {
  const Reflection& reflection = *message.GetReflection();
  const auto get = [&](auto singular, auto repeated) {
    return index == kSingular ? (reflection.*singular)(message, &field)
                              : (reflection.*repeated)(message, &field, index);
  };
  switch (field.cpp_type()) {
    case Field::CPPTYPE_BOOL:
      return get(&Reflection::GetBool, &Reflection::GetRepeatedBool);
    case Field::CPPTYPE_INT32:
      return get(&Reflection::GetInt32, &Reflection::GetRepeatedInt32);
    case Field::CPPTYPE_INT64:
      return get(&Reflection::GetInt64, &Reflection::GetRepeatedInt64);
    case Field::CPPTYPE_UINT32:
      return get(&Reflection::GetUInt32, &Reflection::GetRepeatedUInt32);
    case Field::CPPTYPE_UINT64:
      return get(&Reflection::GetUInt64, &Reflection::GetRepeatedUInt64);
    case Field::CPPTYPE_FLOAT:
      return get(&Reflection::GetFloat, &Reflection::GetRepeatedFloat);
    case Field::CPPTYPE_DOUBLE:
      return get(&Reflection::GetDouble, &Reflection::GetRepeatedDouble);
    case Field::CPPTYPE_ENUM:
      return Value::Enum{field.enum_type(),
                         get(&Reflection::GetEnumValue, &Reflection::GetRepeatedEnumValue)};
    case Field::CPPTYPE_STRING: {
      std::string text = get(&Reflection::GetString, &Reflection::GetRepeatedString);
      if (field.type() == Field::TYPE_BYTES) return Value::Bytes{std::move(text)};
      return text;
    }
    case Field::CPPTYPE_MESSAGE:
      break;
  }
  const pb::Message& held = index == kSingular
                                ? reflection.GetMessage(message, &field)
                                : reflection.GetRepeatedMessage(message, &field, index);
  if (IsWrapper(field)) return Read(held, *held.GetDescriptor()->field(0), kSingular);
  return Value::Borrow(held);
}

template <typename... Key>
bool KeyLess(const Value& a, const Value& b) {
  return ((a.get_if<Key>() != nullptr && *a.get_if<Key>() < *b.get_if<Key>()) || ...);
}

Value ReadMap(const pb::Message& message, const Field& field) {
  const Reflection& reflection = *message.GetReflection();
  Value::Map entries;
  for (int i = 0, size = reflection.FieldSize(message, &field); i < size; ++i) {
    const pb::Message& entry = reflection.GetRepeatedMessage(message, &field, i);
    entries.emplace_back(Read(entry, MapKeyField(field), kSingular),
                         Read(entry, ValueField(field), kSingular));
  }
  // Where wire bytes gave a dynamic message one key twice, the last entry stands.
  std::reverse(entries.begin(), entries.end());
  std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
    return KeyLess<std::string, int32_t, int64_t, uint32_t, uint64_t, bool>(a.first, b.first);
  });
  const auto same_key = [](const auto& a, const auto& b) { return a.first == b.first; };
  entries.erase(std::unique(entries.begin(), entries.end(), same_key), entries.end());
  return entries;
}

absl::Status Mismatch(const Field& field, absl::string_view shape = "") {
  return absl::InvalidArgumentError(absl::StrCat("the value for ", View(field.full_name()),
                                                 " is no valid ", shape,
                                                 TypeNameOf(ValueField(field))));
}

template <typename T, typename Set, typename SetElement>
bool Put(const T* value, const Slot& slot, Set set, SetElement set_element, Set add) {
  if (value == nullptr) return false;
  const Reflection& reflection = *slot.message.GetReflection();
  if (slot.index == kSingular) {
    (reflection.*set)(&slot.message, &slot.field, *value);
  } else if (slot.appends()) {
    (reflection.*add)(&slot.message, &slot.field, *value);
  } else {
    (reflection.*set_element)(&slot.message, &slot.field, slot.index, *value);
  }
  return true;
}

const int* EnumNumber(const Value& value, const pb::EnumDescriptor& type) {
  const auto* held = value.get_if<Value::Enum>();
  if (held == nullptr || held->type == nullptr ||
      (held->type != &type && held->type->full_name() != type.full_name()) ||
      (IsClosedEnum(type) && type.FindValueByNumber(held->number) == nullptr)) {
    return nullptr;
  }
  return &held->number;
}

const std::string* TextFor(const Value& value, const Field& field) {
  if (field.type() == Field::TYPE_BYTES) {
    const auto* bytes = value.get_if<Value::Bytes>();
    return bytes != nullptr ? &bytes->data : nullptr;
  }
  const auto* text = value.get_if<std::string>();
  return text != nullptr && IsValidUtf8(*text) ? text : nullptr;
}

// The value is built aside, since it may be borrowed from the very message that it replaces.
bool PutMessage(const Value& value, const Slot& slot) {
  const Reflection& reflection = *slot.message.GetReflection();
  const std::unique_ptr<pb::Message> built(
      reflection.GetMessageFactory()->GetPrototype(slot.field.message_type())->New());
  if (!FillMessage(value, *built)) return false;
  pb::Message* target = nullptr;
  if (slot.index == kSingular) {
    target = reflection.MutableMessage(&slot.message, &slot.field);
  } else if (slot.appends()) {
    target = reflection.AddMessage(&slot.message, &slot.field);
  } else {
    target = reflection.MutableRepeatedMessage(&slot.message, &slot.field, slot.index);
  }
  target->CopyFrom(*built);
  return true;
}

bool Write(const Value& value, const Slot& slot) {
  using R = Reflection;
  switch (slot.field.cpp_type()) {
    case Field::CPPTYPE_BOOL:
      return Put(value.get_if<bool>(), slot, &R::SetBool, &R::SetRepeatedBool, &R::AddBool);
    case Field::CPPTYPE_INT32:
      return Put(value.get_if<int32_t>(), slot, &R::SetInt32, &R::SetRepeatedInt32, &R::AddInt32);
    case Field::CPPTYPE_INT64:
      return Put(value.get_if<int64_t>(), slot, &R::SetInt64, &R::SetRepeatedInt64, &R::AddInt64);
    case Field::CPPTYPE_UINT32:
      return Put(value.get_if<uint32_t>(), slot, &R::SetUInt32, &R::SetRepeatedUInt32,
                 &R::AddUInt32);
    case Field::CPPTYPE_UINT64:
      return Put(value.get_if<uint64_t>(), slot, &R::SetUInt64, &R::SetRepeatedUInt64,
                 &R::AddUInt64);
    case Field::CPPTYPE_FLOAT:
      return Put(value.get_if<float>(), slot, &R::SetFloat, &R::SetRepeatedFloat, &R::AddFloat);
    case Field::CPPTYPE_DOUBLE:
      return Put(value.get_if<double>(), slot, &R::SetDouble, &R::SetRepeatedDouble, &R::AddDouble);
    case Field::CPPTYPE_ENUM:
      return Put(EnumNumber(value, *slot.field.enum_type()), slot, &R::SetEnumValue,
                 &R::SetRepeatedEnumValue, &R::AddEnumValue);
    case Field::CPPTYPE_STRING:
      return Put<std::string, void (R::*)(pb::Message*, const Field*, std::string) const>(
          TextFor(value, slot.field), slot, &R::SetString, &R::SetRepeatedString, &R::AddString);
    case Field::CPPTYPE_MESSAGE:
      break;
  }
  return PutMessage(value, slot);
}

absl::Status FillMap(const Value& value, const Field& field, pb::Message& message) {
  const auto* entries = value.get_if<Value::Map>();
  if (entries == nullptr) return Mismatch(field, "map of ");
  for (const auto& [key, element] : *entries) {
    pb::Message& entry = *message.GetReflection()->AddMessage(&message, &field);
    if (!Write(key, {entry, MapKeyField(field), kSingular})) return Mismatch(MapKeyField(field));
    if (!Write(element, {entry, ValueField(field), kSingular})) return Mismatch(field, "map of ");
  }
  return absl::OkStatus();
}

absl::Status FillList(const Value& value, const Field& field, pb::Message& message) {
  const auto* elements = value.get_if<Value::List>();
  if (elements == nullptr) return Mismatch(field, "list of ");
  int index = 0;
  for (const Value& element : *elements) {
    if (!Write(element, {message, field, index++})) return Mismatch(field, "list of ");
  }
  return absl::OkStatus();
}

}  // namespace

Value ReadField(const pb::Message& message, const Field& field) {
  const Reflection& reflection = *message.GetReflection();
  if (field.is_map()) return ReadMap(message, field);
  if (!field.is_repeated()) {
    if (field.has_presence() && !reflection.HasField(message, &field)) return {};
    return Read(message, field, kSingular);
  }
  Value::List elements(reflection.FieldSize(message, &field));
  int index = 0;
  for (Value& element : elements) element = Read(message, field, index++);
  return elements;
}

Value ReadElement(const pb::Message& message, const Field& field, int index) {
  return Read(message, field, index);
}

absl::Status WriteField(const Value& value, const Field& field, pb::Message& message) {
  if (!value.has_value()) {
    message.GetReflection()->ClearField(&message, &field);
    return absl::OkStatus();
  }
  if (!field.is_repeated()) {
    return Write(value, {message, field, kSingular}) ? absl::OkStatus() : Mismatch(field);
  }
  const std::unique_ptr<pb::Message> staged(message.New());
  PROTOBIND_RETURN_IF_ERROR(field.is_map() ? FillMap(value, field, *staged)
                                           : FillList(value, field, *staged));
  message.GetReflection()->ClearField(&message, &field);
  message.MergeFrom(*staged);
  return absl::OkStatus();
}

absl::Status WriteElement(const Value& value, const Field& field, int index, pb::Message& message) {
  if (!field.is_repeated() || index < 0 ||
      index > message.GetReflection()->FieldSize(message, &field)) {
    return absl::InvalidArgumentError(
        absl::StrCat(View(field.full_name()), " has no element ", index));
  }
  return Write(value, {message, field, index}) ? absl::OkStatus() : Mismatch(field);
}

bool FillMessage(const Value& value, pb::Message& target) {
  const pb::Descriptor& type = *target.GetDescriptor();
  const pb::Message* source = value.message();
  if (source == nullptr) {
    return IsWrapper(type) && Write(value, {target, *type.field(0), kSingular});
  }
  if (source->GetReflection() == target.GetReflection()) {
    target.CopyFrom(*source);
    return true;
  }
  return source->GetDescriptor()->full_name() == type.full_name() &&
         target.ParsePartialFromString(source->SerializePartialAsString());
}

}  // namespace protobind::internal
