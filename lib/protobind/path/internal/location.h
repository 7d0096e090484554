// Finds what a path leads to in a message.

#ifndef PROTOBIND_PATH_INTERNAL_LOCATION_H_
#define PROTOBIND_PATH_INTERNAL_LOCATION_H_

#include <optional>

#include "google/protobuf/message.h"
#include "protobind/path/internal/field_path.h"

namespace protobind::internal {

// A field of a message, or one element of it. A map's value is the value field of its entry.
struct Location {
  const pb::Message* holder = nullptr;
  const pb::FieldDescriptor* field = nullptr;
  int index = -1;

  // The message there, or null if it is unset. The place must be one that holds a single message.
  const pb::Message* message() const;
};

// The index of the entry with the step's key, or -1.
int FindEntry(const pb::Message& message, const PathStep& step);

// Gives nothing if a message, an element or an entry on the way is missing. `path` is not empty.
std::optional<Location> Locate(const pb::Message& root, PathView path);

}  // namespace protobind::internal

#endif  // PROTOBIND_PATH_INTERNAL_LOCATION_H_
