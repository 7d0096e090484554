#include "protobind/access/internal/editing.h"

#include "protobind/path/internal/map_entries.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {
namespace {

void AddDefault(const pb::FieldDescriptor* list, pb::Message* message) {
  const pb::Reflection& reflection = *message->GetReflection();
  switch (list->cpp_type()) {
    case pb::FieldDescriptor::CPPTYPE_BOOL:
      return reflection.AddBool(message, list, false);
    case pb::FieldDescriptor::CPPTYPE_INT32:
      return reflection.AddInt32(message, list, 0);
    case pb::FieldDescriptor::CPPTYPE_INT64:
      return reflection.AddInt64(message, list, 0);
    case pb::FieldDescriptor::CPPTYPE_UINT32:
      return reflection.AddUInt32(message, list, 0);
    case pb::FieldDescriptor::CPPTYPE_UINT64:
      return reflection.AddUInt64(message, list, 0);
    case pb::FieldDescriptor::CPPTYPE_FLOAT:
      return reflection.AddFloat(message, list, 0);
    case pb::FieldDescriptor::CPPTYPE_DOUBLE:
      return reflection.AddDouble(message, list, 0);
    case pb::FieldDescriptor::CPPTYPE_ENUM:
      return reflection.AddEnum(message, list, list->enum_type()->value(0));
    case pb::FieldDescriptor::CPPTYPE_STRING:
      return reflection.AddString(message, list, "");
    case pb::FieldDescriptor::CPPTYPE_MESSAGE:
      reflection.AddMessage(message, list);
  }
}

}  // namespace

void GrowList(const pb::FieldDescriptor& list, int size, pb::Message& message) {
  for (int i = message.GetReflection()->FieldSize(message, &list); i < size; ++i) {
    AddDefault(&list, &message);
  }
}

pb::Message& AddEntry(const PathStep& step, pb::Message& message) {
  pb::Message& entry = *message.GetReflection()->AddMessage(&message, step.field);
  SetEntryKey(step, entry);
  return entry;
}

void RemoveElements(const pb::FieldDescriptor& field, absl::FunctionRef<bool(int index)> removed,
                    pb::Message& message) {
  const pb::Reflection& reflection = *message.GetReflection();
  const int size = reflection.FieldSize(message, &field);
  int kept = 0;
  for (int i = 0; i < size; ++i) {
    if (removed(i)) continue;
    if (kept != i) reflection.SwapElements(&message, &field, kept, i);
    ++kept;
  }
  for (int i = kept; i < size; ++i) reflection.RemoveLast(&message, &field);
}

Value Detach(const Value& value) {
  if (value.message() != nullptr) return {*value.message()};
  if (const auto* list = value.get_if<Value::List>()) {
    Value::List copy;
    for (const Value& element : *list) copy.push_back(Detach(element));
    return copy;
  }
  if (const auto* map = value.get_if<Value::Map>()) {
    Value::Map copy;
    for (const auto& [key, element] : *map) copy.emplace_back(key, Detach(element));
    return copy;
  }
  return value;
}

std::optional<Change> DescribeChange(PathView path, const Value& old_value,
                                     const Value& new_value) {
  if (old_value == new_value) return std::nullopt;
  return Change{ProtoPath(path), path.back().field, Detach(old_value), Detach(new_value)};
}

absl::Status AskListeners(Listeners listeners, const Change& change) {
  for (const Listener* listener : listeners) {
    if (listener->before) PROTOBIND_RETURN_IF_ERROR(listener->before(change));
  }
  return absl::OkStatus();
}

void TellListeners(Listeners listeners, const Change& change) {
  for (const Listener* listener : listeners) {
    if (listener->after) listener->after(change);
  }
}

}  // namespace protobind::internal
