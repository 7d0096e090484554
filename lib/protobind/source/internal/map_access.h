// Reads a map field where it lies.
//
// A message keeps a map as a hash table, as a list of entries, or as both. Public reflection shows
// only the list, and builds it from the table on first use: some hundred bytes an entry, which stay
// until the message is destroyed. The members that show the table are private, so they are reached
// here in the one way that C++ allows, by naming them in an explicit instantiation.

#ifndef PROTOBIND_SOURCE_INTERNAL_MAP_ACCESS_H_
#define PROTOBIND_SOURCE_INTERNAL_MAP_ACCESS_H_

#include "absl/functional/function_ref.h"
#include "google/protobuf/map_field.h"
#include "protobind/source/internal/value_view.h"

namespace protobind::internal {

// Its IsMapValid says whether the table is up to date. If it is not, the list is.
using MapData = pb::internal::MapFieldBase;
const MapData& MapDataOf(const pb::Message& holder, const pb::FieldDescriptor& map);

// The table must be up to date. The key lasts only for the call.
void ForEachInTable(const pb::Message& holder, const pb::FieldDescriptor& map,
                    absl::FunctionRef<void(const pb::MapKey&, const pb::MapValueConstRef&)> visit);

}  // namespace protobind::internal

#endif  // PROTOBIND_SOURCE_INTERNAL_MAP_ACCESS_H_
