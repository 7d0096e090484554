#include "protobind/source/internal/parsed_source.h"

#include "google/protobuf/map.h"
#include "protobind/source/internal/field_source.h"
#include "protobind/source/internal/map_access.h"

namespace protobind::internal {
namespace {

using Field = pb::FieldDescriptor;

// Of a MapKey or a MapValueConstRef, for the types that a key can have.
template <typename Part>
ValueView ViewOfKeyType(const Part& part) {
  switch (part.type()) {
    case Field::CPPTYPE_BOOL:
      return ViewOf(part.GetBoolValue());
    case Field::CPPTYPE_INT32:
      return ViewOf(part.GetInt32Value());
    case Field::CPPTYPE_INT64:
      return ViewOf(part.GetInt64Value());
    case Field::CPPTYPE_UINT32:
      return ViewOf(part.GetUInt32Value());
    case Field::CPPTYPE_UINT64:
      return ViewOf(part.GetUInt64Value());
    default:
      return ViewOf(part.GetStringValue());
  }
}

// MapValueConstRef keeps its type to itself.
struct TypedValue : pb::MapValueConstRef {
  Field::CppType type() const { return field->descriptor->cpp_type(); }
  const FieldType* field;
};

ValueView ViewOfValue(const TypedValue& value) {
  switch (value.type()) {
    case Field::CPPTYPE_FLOAT:
      return ViewOf(value.GetFloatValue());
    case Field::CPPTYPE_DOUBLE:
      return ViewOf(value.GetDoubleValue());
    case Field::CPPTYPE_ENUM:
      return ViewOf(value.GetEnumValue());
    case Field::CPPTYPE_MESSAGE:
      return ValueView::Message(*value.field->message_type, MessageRef(value.GetMessageValue()));
    default:
      return ViewOfKeyType(value);
  }
}

}  // namespace

std::pair<bool, ValueView> ParsedSource::ReadOther(const FieldType& field) const {
  const FieldPlace& place = places_[field.index];
  ValueView value;
  if (place.form == Form::kFloat) {
    value = ViewOf(LoadAt<float>(message_, place.offset));
  } else if (place.form == Form::kUint32) {
    value = ViewOf(LoadAt<uint32_t>(message_, place.offset));
  } else if (field.has_presence &&
             !message_.GetReflection()->HasField(message_, field.descriptor)) {
    return {false, {}};
  } else {
    value = ReadByReflection(field, kSingular);
  }
  return {value.bits != 0 || field.has_presence, value};
}

bool ParsedSource::HasUnmarked(const FieldType& field) const {
  ValueView unused;
  return Read(field, unused);
}

size_t ParsedSource::SizeOfOther(const FieldType& field) const {
  const FieldPlace& place = places_[field.index];
  if (place.form == Form::kUnknown ||
      (field.is_map && !MemberAt<MapData>(message_, place.mark_offset).IsMapValid())) {
    return message_.GetReflection()->FieldSize(message_, field.descriptor);
  }
  if (place.form == Form::kMessage) return List<pb::Message>(place).size();
  return VisitForm(place.form, [&](auto* type) -> size_t {
    using T = std::remove_pointer_t<decltype(type)>;
    return field.is_map ? MemberAt<pb::Map<std::string, T>>(message_, place.offset).size()
                        : List<T>(place).size();
  });
}

ValueView ParsedSource::NumberElement(const FieldType& field, int index) const {
  const FieldPlace& place = places_[field.index];
  if (place.form == Form::kUnknown) return ReadByReflection(field, index);
  return VisitForm(place.form, [&](auto* type) {
    return ViewOf(List<std::remove_pointer_t<decltype(type)>>(place).Get(index));
  });
}

ValueView ParsedSource::ReadByReflection(const FieldType& field, int index) const {
  using R = pb::Reflection;
  const R& reflection = *message_.GetReflection();
  const auto get = [&](auto singular, auto repeated) {
    return ViewOf(index == kSingular ? (reflection.*singular)(message_, field.descriptor)
                                     : (reflection.*repeated)(message_, field.descriptor, index));
  };
  switch (field.descriptor->cpp_type()) {
    case Field::CPPTYPE_BOOL:
      return get(&R::GetBool, &R::GetRepeatedBool);
    case Field::CPPTYPE_INT32:
      return get(&R::GetInt32, &R::GetRepeatedInt32);
    case Field::CPPTYPE_INT64:
      return get(&R::GetInt64, &R::GetRepeatedInt64);
    case Field::CPPTYPE_UINT32:
      return get(&R::GetUInt32, &R::GetRepeatedUInt32);
    case Field::CPPTYPE_UINT64:
      return get(&R::GetUInt64, &R::GetRepeatedUInt64);
    case Field::CPPTYPE_FLOAT:
      return get(&R::GetFloat, &R::GetRepeatedFloat);
    case Field::CPPTYPE_DOUBLE:
      return get(&R::GetDouble, &R::GetRepeatedDouble);
    case Field::CPPTYPE_ENUM:
      return get(&R::GetEnumValue, &R::GetRepeatedEnumValue);
    case Field::CPPTYPE_MESSAGE:
      return Held(field, index == kSingular
                             ? reflection.GetMessage(message_, field.descriptor)
                             : reflection.GetRepeatedMessage(message_, field.descriptor, index));
    case Field::CPPTYPE_STRING:
      break;
  }
  std::string copy;
  const std::string& text =
      index == kSingular
          ? reflection.GetStringReference(message_, field.descriptor, &copy)
          : reflection.GetRepeatedStringReference(message_, field.descriptor, index, &copy);
  return ValueView::Text(&text == &copy ? scratch_.Copy(text) : text);
}

absl::Span<MapEntry> ParsedSource::Entries(const FieldType& field) const {
  const FieldPlace& place = places_[field.index];
  if (place.form != Form::kUnknown && MemberAt<MapData>(message_, place.mark_offset).IsMapValid()) {
    return VisitForm(place.form, [&](auto* type) {
      using Map = pb::Map<std::string, std::remove_pointer_t<decltype(type)>>;
      const Map& map = MemberAt<Map>(message_, place.offset);
      const absl::Span<MapEntry> entries(scratch_.New<MapEntry>(map.size()), map.size());
      if (entries.empty()) return entries;
      // Stepping past the last entry would search the rest of the table.
      auto next = map.begin();
      for (size_t i = 0; i < entries.size(); ++i) {
        if (i > 0) ++next;
        entries[i] = {ViewOf(next->first), ViewOf(next->second), i};
      }
      return entries;
    });
  }
  const size_t size = SizeOfOther(field);
  MapEntry* const entries = scratch_.New<MapEntry>(size);
  size_t count = 0;
  if (size > 0 && MapDataOf(message_, *field.descriptor).IsMapValid()) {
    ForEachInTable(message_, *field.descriptor,
                   [&](const pb::MapKey& key, const pb::MapValueConstRef& value) {
                     ValueView kept = ViewOfKeyType(key);
                     if (key.type() == Field::CPPTYPE_STRING)
                       kept = ValueView::Text(scratch_.Copy(kept.text()));
                     // A list that is up to date beside the table is never the shorter.
                     assert(count < size);
                     entries[count] = {kept, ViewOfValue({value, &field.value_field()}), count};
                     ++count;
                   });
    return {entries, count};
  }
  for (; count < size; ++count) {
    const ParsedSource entry =
        Open(*field.message_type, ReadByReflection(field, static_cast<int>(count)), scratch_);
    entries[count] = {entry.ReadByReflection(field.map_key(), kSingular),
                      entry.ReadByReflection(field.value_field(), kSingular), count};
  }
  // A dynamic message lists every entry that it parsed, even those with one key.
  return SortByKey({entries, count}, field.map_key().kind);
}

}  // namespace protobind::internal
