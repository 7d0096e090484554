#include "protobind/source/internal/map_access.h"

#include "protobind/schema/internal/compat.h"

namespace protobind::internal {
namespace {

using MapReader = pb::PROTOBIND_MAP_READER;

const MapData* CallGetMapData(const pb::Message& holder, const pb::FieldDescriptor& map);
MapReader CallMapBegin(const pb::Message& holder, const pb::FieldDescriptor& map);

template <auto kGetMapData, auto kMapBegin>
struct PrivateMembers {
  friend const MapData* CallGetMapData(const pb::Message& holder, const pb::FieldDescriptor& map) {
    return (holder.GetReflection()->*kGetMapData)(holder, &map);
  }
  // Older versions take a mutable message, and do not change it.
  friend MapReader CallMapBegin(const pb::Message& holder, const pb::FieldDescriptor& map) {
    return (holder.GetReflection()->*kMapBegin)(const_cast<pb::Message*>(&holder), &map);
  }
};

template struct PrivateMembers<&pb::Reflection::GetMapData, &pb::Reflection::PROTOBIND_MAP_BEGIN>;

}  // namespace

const MapData& MapDataOf(const pb::Message& holder, const pb::FieldDescriptor& map) {
  return *CallGetMapData(holder, map);
}

void ForEachInTable(const pb::Message& holder, const pb::FieldDescriptor& map,
                    absl::FunctionRef<void(const pb::MapKey&, const pb::MapValueConstRef&)> visit) {
  const MapData& data = MapDataOf(holder, map);
  assert(data.IsMapValid());
  MapReader next = CallMapBegin(holder, map);
  for (int left = data.size(); left > 0; --left, ++next) visit(next.GetKey(), next.GetValueRef());
}

}  // namespace protobind::internal
