// Lists and maps, whether an expression built them or they are fields of a message.

#ifndef PROTOBIND_CEL_INTERNAL_COLLECTIONS_H_
#define PROTOBIND_CEL_INTERNAL_COLLECTIONS_H_

#include <cstddef>
#include <optional>

#include "protobind/cel/internal/fields.h"
#include "protobind/cel/internal/frame.h"
#include "protobind/cel/internal/val.h"

namespace protobind::internal::cel {

// A map's key, and its value; or, in a map field, the entry that holds the value.
struct Entry {
  Val key;
  Val value;
};

struct Collection {
  const Val* elements;        // Of a list that was built.
  const pb::Message* holder;  // Of a list that is a field.
  const Entry* entries;       // Of a map, in the order of their keys.
  FieldReader reader;         // Reads an element from `holder`, or a value from an entry.
};

// The arrays come from `frame`. It is an error if a map's key is repeated, or is not a bool, an
// int, a uint or a string.
Val MakeList(const Val* elements, size_t size, Frame& frame);
Val MakeMap(Entry* entries, size_t size, Frame& frame);
// A repeated field. A list's elements and a map's values are read only when they are asked for.
Val ReadCollection(const pb::Message& holder, const FieldReader& reader, Frame& frame);

inline Val ElementAt(Val list, size_t index, Frame& frame) {
  const Collection& from = *list.collection;
  return from.holder == nullptr
             ? from.elements[index]
             : ReadElement(*from.holder, from.reader, static_cast<int>(index), frame);
}
inline Val KeyAt(Val map, size_t index) { return map.collection->entries[index].key; }
Val ValueAt(Val map, size_t index, Frame& frame);

// The int or uint that is exactly this double; any other value stays as it is.
Val AsInteger(Val value);
// Numbers of different types are the same key if they are exactly equal.
std::optional<size_t> FindKey(Val map, Val key, Frame& frame);
// An error if there is no such key.
Val MapValueOf(Val map, Val key, Frame& frame);

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_COLLECTIONS_H_
