// A map's entries, which reflection shows as a list of messages, by their keys.

#ifndef PROTOBIND_PATH_INTERNAL_MAP_ENTRIES_H_
#define PROTOBIND_PATH_INTERNAL_MAP_ENTRIES_H_

#include "absl/container/inlined_vector.h"
#include "google/protobuf/message.h"
#include "protobind/path/internal/field_path.h"

namespace protobind::internal {

// The step that leads to `entry` of `map`. A string key points into the entry.
PathStep StepToEntry(const pb::FieldDescriptor& map, const pb::Message& entry);
void SetEntryKey(const PathStep& step, pb::Message& entry);

struct KeyedEntry {
  PathStep step;
  const pb::Message* entry;
  int index;
};
using KeyedEntries = absl::InlinedVector<KeyedEntry, 16>;

// The entries in the order of their keys. Where the wire bytes of a dynamic message gave a key
// twice, the last entry stands, as it would in a generated one.
void SortEntries(const pb::Message& message, const pb::FieldDescriptor& map, KeyedEntries& entries);

// The entry with the step's key, or null.
const KeyedEntry* FindSorted(const KeyedEntries& entries, const PathStep& step);

}  // namespace protobind::internal

#endif  // PROTOBIND_PATH_INTERNAL_MAP_ENTRIES_H_
