#include "protobind/cel/internal/collections.h"

#include <algorithm>
#include <cmath>
#include <new>

#include "absl/numeric/bits.h"
#include "protobind/cel/internal/heap.h"

namespace protobind::internal::cel {
namespace {

// A map field this small is sorted again sooner than it is remembered.
constexpr size_t kSmallMap = 8;

bool IsKey(Val key) {
  return key.kind == Kind::kBool || key.kind == Kind::kInt || key.kind == Kind::kUint ||
         key.kind == Kind::kString;
}

// Bools, negative numbers, other numbers, strings. Within a rank, the bits or the text give the
// order.
int RankOf(Val key) {
  if (key.kind == Kind::kBool) return 0;
  if (key.kind == Kind::kString) return 3;
  return key.kind == Kind::kInt && key.integer < 0 ? 1 : 2;
}

bool KeyLess(Val a, Val b) {
  if (RankOf(a) != RankOf(b)) return RankOf(a) < RankOf(b);
  return a.kind == Kind::kString ? a.text() < b.text() : a.natural() < b.natural();
}

bool ChargeSearch(Val key, size_t map_size, Frame& frame) {
  const size_t comparisons = absl::bit_width(map_size);
  return frame.Charge(comparisons / 2) && frame.ChargeScan(comparisons * key.size);
}

Val Finish(Kind kind, const Collection& collection, size_t size, Frame& frame) {
  void* memory = frame.New<Collection>();
  if (memory == nullptr) return Exhausted();
  Val made = Val::Null();
  made.kind = kind;
  made.size = static_cast<uint32_t>(size);
  made.collection = new (memory) Collection(collection);
  return made;
}

// A dynamic message keeps every entry that it parsed, even those with one key. The last one counts.
size_t SortAndKeepLast(Entry* entries, size_t size) {
  const auto less = [](const Entry& a, const Entry& b) { return KeyLess(a.key, b.key); };
  if (size > kSmallMap) {
    std::stable_sort(entries, entries + size, less);
  } else {
    // An insertion sort, since std::stable_sort allocates.
    for (Entry* next = entries; next != entries + size; ++next) {
      std::rotate(std::upper_bound(entries, next, *next, less), next, next + 1);
    }
  }
  size_t kept = 0;
  for (size_t i = 0; i < size; ++i) {
    if (i + 1 == size || less(entries[i], entries[i + 1])) entries[kept++] = entries[i];
  }
  return kept;
}

Val ReadMap(const pb::Message& holder, const FieldReader& reader, size_t size, Frame& frame) {
  auto* entries = frame.New<Entry>(size);
  if (entries == nullptr) return Exhausted();
  const pb::Reflection& reflection = frame.ReflectionOf(holder);
  const FieldReader key_reader = FieldReader::Of(MapKeyField(*reader.field));
  for (size_t i = 0; i < size; ++i) {
    const pb::Message& entry =
        reflection.GetRepeatedMessage(holder, reader.field, static_cast<int>(i));
    entries[i] = {ReadField(entry, key_reader, frame), Val::Message(entry)};
    if (!ChargeSearch(entries[i].key, size, frame)) return Exhausted();
  }
  const FieldReader value_reader = {&ValueField(*reader.field), reader.kind, reader.shape, false};
  return Finish(Kind::kMap, {nullptr, nullptr, entries, value_reader},
                SortAndKeepLast(entries, size), frame);
}

}  // namespace

Val MakeList(const Val* elements, size_t size, Frame& frame) {
  return Finish(Kind::kList, {elements, nullptr, nullptr, {}}, size, frame);
}

Val MakeMap(Entry* entries, size_t size, Frame& frame) {
  for (size_t i = 0; i < size; ++i) {
    if (!IsKey(entries[i].key))
      return Val::Error("a map's key must be a bool, int, uint or string");
    if (!ChargeSearch(entries[i].key, size, frame)) return Exhausted();
  }
  if (SortAndKeepLast(entries, size) != size) return Val::Error("a map's key is repeated");
  return Finish(Kind::kMap, {nullptr, nullptr, entries, {}}, size, frame);
}

Val ReadCollection(const pb::Message& holder, const FieldReader& reader, Frame& frame) {
  const auto size = static_cast<size_t>(frame.ReflectionOf(holder).FieldSize(holder, reader.field));
  if (!reader.field->is_map()) {
    return Finish(Kind::kList, {nullptr, &holder, nullptr, reader}, size, frame);
  }
  if (size <= kSmallMap) return ReadMap(holder, reader, size, frame);
  const auto [known, added] = frame.heap().maps.try_emplace({&holder, reader.field});
  if (added) known->second = ReadMap(holder, reader, size, frame);
  return known->second;
}

Val ValueAt(Val map, size_t index, Frame& frame) {
  const Collection& from = *map.collection;
  const Val value = from.entries[index].value;
  return from.reader.field == nullptr ? value : ReadField(*value.message, from.reader, frame);
}

Val AsInteger(Val value) {
  if (value.kind != Kind::kDouble || std::trunc(value.real) != value.real) return value;
  if (value.real < -0x1p63 || value.real >= 0x1p64) return value;
  return value.real < 0x1p63 ? Val::Int(static_cast<int64_t>(value.real))
                             : Val::Uint(static_cast<uint64_t>(value.real));
}

std::optional<size_t> FindKey(Val map, Val key, Frame& frame) {
  key = AsInteger(key);
  if (!IsKey(key) || !ChargeSearch(key, map.size, frame)) return std::nullopt;
  const Entry* begin = map.collection->entries;
  const Entry* end = begin + map.size;
  const Entry* found = std::lower_bound(
      begin, end, key, [](const Entry& entry, Val wanted) { return KeyLess(entry.key, wanted); });
  if (found == end || KeyLess(key, found->key)) return std::nullopt;
  return static_cast<size_t>(found - begin);
}

Val MapValueOf(Val map, Val key, Frame& frame) {
  const std::optional<size_t> index = FindKey(map, key, frame);
  return index ? ValueAt(map, *index, frame) : Val::Error("the map has no such key");
}

}  // namespace protobind::internal::cel
