#include "protobind/path/internal/map_entries.h"

#include <algorithm>
#include <string>

namespace protobind::internal {

PathStep StepToEntry(const pb::FieldDescriptor& map, const pb::Message& entry) {
  const pb::FieldDescriptor* key = &MapKeyField(map);
  const pb::Reflection& reflection = *entry.GetReflection();
  switch (key->cpp_type()) {
    case pb::FieldDescriptor::CPPTYPE_STRING: {
      // A map key is never a cord, so the scratch string stays unused.
      std::string scratch;
      return PathStep::Key(map, 0, reflection.GetStringReference(entry, key, &scratch));
    }
    case pb::FieldDescriptor::CPPTYPE_BOOL:
      return PathStep::Key(map, reflection.GetBool(entry, key) ? 1 : 0, {});
    case pb::FieldDescriptor::CPPTYPE_INT32:
      return PathStep::Key(map, reflection.GetInt32(entry, key), {});
    case pb::FieldDescriptor::CPPTYPE_UINT32:
      return PathStep::Key(map, reflection.GetUInt32(entry, key), {});
    case pb::FieldDescriptor::CPPTYPE_UINT64:
      return PathStep::Key(map, static_cast<int64_t>(reflection.GetUInt64(entry, key)), {});
    default:
      return PathStep::Key(map, reflection.GetInt64(entry, key), {});
  }
}

void SetEntryKey(const PathStep& step, pb::Message& entry) {
  const pb::FieldDescriptor* key = &MapKeyField(*step.field);
  const pb::Reflection& reflection = *entry.GetReflection();
  switch (key->cpp_type()) {
    case pb::FieldDescriptor::CPPTYPE_STRING:
      return reflection.SetString(&entry, key, std::string(step.text));
    case pb::FieldDescriptor::CPPTYPE_BOOL:
      return reflection.SetBool(&entry, key, step.number != 0);
    case pb::FieldDescriptor::CPPTYPE_INT32:
      return reflection.SetInt32(&entry, key, static_cast<int32_t>(step.number));
    case pb::FieldDescriptor::CPPTYPE_UINT32:
      return reflection.SetUInt32(&entry, key, static_cast<uint32_t>(step.number));
    case pb::FieldDescriptor::CPPTYPE_UINT64:
      return reflection.SetUInt64(&entry, key, static_cast<uint64_t>(step.number));
    default:
      return reflection.SetInt64(&entry, key, step.number);
  }
}

void SortEntries(const pb::Message& message, const pb::FieldDescriptor& map,
                 KeyedEntries& entries) {
  const pb::Reflection& reflection = *message.GetReflection();
  // Backwards, so that the first of equal keys is the one that stands.
  for (int i = reflection.FieldSize(message, &map); i-- > 0;) {
    const pb::Message& entry = reflection.GetRepeatedMessage(message, &map, i);
    entries.push_back({StepToEntry(map, entry), &entry, i});
  }
  const auto before = [](const KeyedEntry& a, const KeyedEntry& b) {
    return CompareSubscripts(a.step, b.step) < 0;
  };
  if (entries.size() > KeyedEntries().capacity()) {
    std::stable_sort(entries.begin(), entries.end(), before);
  } else {
    // std::stable_sort would allocate.
    for (auto* next = entries.begin(); next != entries.end(); ++next) {
      for (auto* at = next; at != entries.begin() && before(at[0], at[-1]); --at) {
        std::swap(at[0], at[-1]);
      }
    }
  }
  const auto same = [](const KeyedEntry& a, const KeyedEntry& b) {
    return a.step.number == b.step.number && a.step.text == b.step.text;
  };
  entries.erase(std::unique(entries.begin(), entries.end(), same), entries.end());
}

const KeyedEntry* FindSorted(const KeyedEntries& entries, const PathStep& step) {
  const auto* found = std::partition_point(
      entries.begin(), entries.end(),
      [&](const KeyedEntry& entry) { return CompareSubscripts(entry.step, step) < 0; });
  return found != entries.end() && CompareSubscripts(found->step, step) == 0 ? found : nullptr;
}

}  // namespace protobind::internal
