#include "protobind/validate/internal/message_layout.h"

#include <optional>

#include "google/protobuf/arena.h"
#include "google/protobuf/descriptor.pb.h"

namespace protobind::internal {
namespace {

using Field = pb::FieldDescriptor;
using Form = FieldPlace::Form;

// Later versions can move a field out of its message, or keep it unparsed.
constexpr bool kLayoutsAreFixed = GOOGLE_PROTOBUF_VERSION < 4022000;

// A new message in zeroed memory, so that each of its bytes can be compared.
class Specimen {
 public:
  Specimen(const pb::Message& prototype, size_t size)
      : block_(3 * size + 1024),
        arena_(block_.data(), block_.size()),
        message_(*prototype.New(&arena_)),
        size_(size) {
    // The size is an upper bound, so what is allocated next is kept out of it.
    pb::Arena::CreateArray<char>(&arena_, size);
  }

  pb::Message& message() { return message_; }

  // Empty if the arena put the message elsewhere.
  std::string Bytes() const {
    const auto start =
        reinterpret_cast<uintptr_t>(&message_) - reinterpret_cast<uintptr_t>(block_.data());
    return start <= block_.size() - size_ ? std::string(FieldPlace::BytesOf(message_), size_) : "";
  }

 private:
  std::vector<char> block_;
  pb::Arena arena_;
  pb::Message& message_;
  const size_t size_;
};

// Gives the form and the size of what it set.
std::pair<Form, size_t> SetScalar(const Field& field, bool zero, pb::Message& message) {
  const pb::Reflection& reflection = *message.GetReflection();
  const uint64_t bits = zero ? 0 : 0x8877665544332211;
  switch (field.cpp_type()) {
    case Field::CPPTYPE_BOOL:
      reflection.SetBool(&message, &field, !zero);
      return {Form::kBool, 1};
    case Field::CPPTYPE_INT32:
      reflection.SetInt32(&message, &field, static_cast<int32_t>(bits));
      return {Form::kInt32, 4};
    case Field::CPPTYPE_UINT32:
      reflection.SetUInt32(&message, &field, static_cast<uint32_t>(bits));
      return {Form::kUint32, 4};
    case Field::CPPTYPE_ENUM:
      reflection.SetEnum(&message, &field,
                         field.enum_type()->value(zero ? 0 : field.enum_type()->value_count() - 1));
      return {Form::kInt32, 4};
    case Field::CPPTYPE_FLOAT:
      reflection.SetFloat(&message, &field, zero ? 0 : 0.1F);
      return {Form::kFloat, 4};
    case Field::CPPTYPE_DOUBLE:
      reflection.SetDouble(&message, &field, zero ? 0 : 0.1);
      return {Form::kWord, 8};
    case Field::CPPTYPE_INT64:
      reflection.SetInt64(&message, &field, static_cast<int64_t>(bits));
      return {Form::kWord, 8};
    default:
      reflection.SetUInt64(&message, &field, bits);
      return {Form::kWord, 8};
  }
}

// Apart from the value's own bytes, setting a field may change one bit and nothing else.
bool FindHasBit(const std::string& before, const std::string& after, size_t value_size,
                FieldPlace& place) {
  for (size_t i = 0; i < before.size(); ++i) {
    const auto changed = static_cast<uint8_t>(before[i] ^ after[i]);
    if (changed == 0 || (i >= place.offset && i < place.offset + value_size)) continue;
    if (place.has_mask != 0 || (changed & (changed - 1)) != 0) return false;
    place.has_offset = static_cast<uint32_t>(i);
    place.has_mask = changed;
  }
  return true;
}

std::optional<FieldPlace> ProbeScalar(const Field& field, Specimen& specimen) {
  const std::string fresh = specimen.Bytes();
  SetScalar(field, true, specimen.message());
  const std::string zero = specimen.Bytes();
  const auto [form, size] = SetScalar(field, false, specimen.message());
  const std::string set = specimen.Bytes();
  size_t first = 0;
  while (first < set.size() && set[first] == zero[first]) ++first;
  FieldPlace place;
  place.form = form;
  place.offset = static_cast<uint32_t>(first / size * size);
  if (place.offset + size > set.size() || !FindHasBit(fresh, set, size, place)) return std::nullopt;
  std::string unused;
  const ValueView expected =
      ValueReader(field).Read(specimen.message(), *specimen.message().GetReflection(), unused);
  return place.scalar(specimen.message()).bits == expected.bits ? std::optional(place)
                                                                : std::nullopt;
}

std::optional<FieldPlace> ProbePointer(const Field& field, const pb::Message& prototype,
                                       Specimen& specimen) {
  pb::Message& message = specimen.message();
  const pb::Reflection& reflection = *message.GetReflection();
  const std::string fresh = specimen.Bytes();
  FieldPlace place;
  place.form = field.message_type() != nullptr ? Form::kMessage : Form::kString;
  std::string unused;
  if (place.form == Form::kString) reflection.SetString(&message, &field, "set");
  const void* target =
      place.form == Form::kString
          ? static_cast<const void*>(&reflection.GetStringReference(message, &field, &unused))
          : reflection.MutableMessage(&message, &field);
  const auto points_at_target = [&] {
    return FieldPlace::Load<uintptr_t>(message, place.offset) / alignof(std::string) ==
           reinterpret_cast<uintptr_t>(target) / alignof(std::string);
  };
  while (place.offset + sizeof target <= fresh.size() && !points_at_target())
    place.offset += sizeof target;
  if (place.offset + sizeof target > fresh.size() ||
      !FindHasBit(fresh, specimen.Bytes(), sizeof target, place)) {
    return std::nullopt;
  }
  if (place.form == Form::kString) {
    const bool reads_unset =
        field.has_presence() ||
        place.string(prototype) == &reflection.GetStringReference(prototype, &field, &unused);
    return reads_unset ? std::optional(place) : std::nullopt;
  }
  // A dynamic prototype points at other prototypes, though its fields are unset.
  if (place.held(message) != target || place.is_set(prototype)) return std::nullopt;
  if (KindOf(field) <= ValueKind::kDuration)
    place.inner = std::make_shared<MessageLayout>(*place.held(message));
  return place;
}

// RepeatedFieldRef, which replaces these accessors, goes through reflection for each element.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
std::optional<FieldPlace> ProbeList(const Field& field, Specimen& specimen) {
  pb::Message& message = specimen.message();
  const pb::Reflection& reflection = *message.GetReflection();
  FieldPlace place;
  if (field.is_map()) {
    place.inner = std::make_shared<MessageLayout>(*reflection.AddMessage(&message, &field));
    return place;
  }
  if (field.cpp_type() != Field::CPPTYPE_STRING && field.message_type() == nullptr)
    return std::nullopt;
  place.form = field.message_type() != nullptr ? Form::kMessages : Form::kStrings;
  const void* list =
      place.form == Form::kMessages
          ? static_cast<const void*>(&reflection.GetRepeatedPtrField<pb::Message>(message, &field))
          : &reflection.GetRepeatedPtrField<std::string>(message, &field);
  const uintptr_t offset =
      reinterpret_cast<uintptr_t>(list) - reinterpret_cast<uintptr_t>(&message);
  place.offset = static_cast<uint32_t>(offset);
  return offset < specimen.Bytes().size() ? std::optional(place) : std::nullopt;
}
#pragma GCC diagnostic pop

FieldPlace Probe(const Field& field, const pb::Message& prototype, size_t size) {
  const pb::FieldOptions& options = field.options();
  if (field.real_containing_oneof() != nullptr || options.has_ctype() || options.lazy() ||
      options.weak())
    return {};
  Specimen specimen(prototype, size);
  const bool is_pointer =
      field.cpp_type() == Field::CPPTYPE_STRING || field.message_type() != nullptr;
  FieldPlace place = (field.is_repeated() ? ProbeList(field, specimen)
                      : is_pointer        ? ProbePointer(field, prototype, specimen)
                                          : ProbeScalar(field, specimen))
                         .value_or(FieldPlace());
  if (!field.has_presence()) place.has_mask = 0;
  const bool shows_presence =
      !field.has_presence() || place.has_mask != 0 || place.form == Form::kMessage;
  return shows_presence ? place : FieldPlace();
}

}  // namespace

bool FieldPlace::ReadHeld(const pb::Message& message, ValueView& value) const {
  const pb::Message& parts = *held(message);
  if (inner == nullptr || !inner->Describes(parts)) return false;
  const FieldPlace& first = (*inner)[0];
  const FieldPlace& last = (*inner)[inner->size() - 1];
  if (first.form == Form::kUnknown || last.form == Form::kUnknown || first.has_mask != 0)
    return false;
  value = first.scalar(parts);
  if (&first != &last) value.nanos = static_cast<int32_t>(last.scalar(parts).as_int());
  return true;
}

MessageLayout::MessageLayout(const pb::Message& prototype) {
  if (!kLayoutsAreFixed) return;
  const pb::Descriptor& type = *prototype.GetDescriptor();
  pb::Arena arena;
  prototype.New(&arena);
  const size_t size = arena.SpaceUsed();
  class_ = &typeid(prototype);
  for (int i = 0; i < type.field_count(); ++i)
    places_.push_back(Probe(*type.field(i), prototype, size));
}

}  // namespace protobind::internal
