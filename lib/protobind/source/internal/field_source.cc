#include "protobind/source/internal/field_source.h"

#include <algorithm>
#include <functional>

#include "protobind/schema/internal/well_known.h"

namespace protobind::internal {
namespace {

// `order` compares two keys as strcmp does.
template <typename Order>
absl::Span<MapEntry> SortBy(absl::Span<MapEntry> entries, Order order) {
  const auto ascends = [&](const MapEntry& a, const MapEntry& b) {
    return order(a.key, b.key) < 0;
  };
  if (std::adjacent_find(entries.begin(), entries.end(), std::not_fn(ascends)) == entries.end())
    return entries;
  std::sort(entries.begin(), entries.end(), [&](const MapEntry& a, const MapEntry& b) {
    const int by_key = order(a.key, b.key);
    return by_key != 0 ? by_key < 0 : a.position > b.position;
  });
  return entries.first(std::unique(entries.begin(), entries.end(), std::not_fn(ascends)) -
                       entries.begin());
}

}  // namespace

ValueView MessageView::Get(size_t index) const {
  ValueView value;
  Read(type_.fields[index], value);
  return value;
}

absl::Span<MapEntry> MessageView::Entries(const FieldType& field) const {
  if (message_.is_wire()) return WireSource(message_.wire()).Entries(field);
  return SortByKey(Parsed().Entries(field), field.map_key().kind);
}

ValueView MessageView::ValueOf(const FieldType& map, MapEntry& entry) const {
  const MessageType* type = map.value_field().message_type;
  if (type == nullptr || !message_.is_wire()) return entry.value;
  return WireSource(message_.wire()).KeepOpen(*type, entry.value);
}

absl::Span<MapEntry> SortByKey(absl::Span<MapEntry> entries, ValueKind key_kind) {
  if (entries.size() < 2) return entries;
  if (key_kind == ValueKind::kString) {
    return SortBy(entries, [](ValueView a, ValueView b) {
      const absl::string_view first = a.text();
      const absl::string_view second = b.text();
      // Most keys differ in their first byte, which saves a call.
      if (!first.empty() && !second.empty() && first[0] != second[0])
        return static_cast<uint8_t>(first[0]) - static_cast<uint8_t>(second[0]);
      return first.compare(second);
    });
  }
  const uint64_t sign = IsUnsigned(key_kind) ? 0 : uint64_t{1} << 63;
  return SortBy(entries, [sign](ValueView a, ValueView b) {
    return (a.bits ^ sign) < (b.bits ^ sign) ? -1 : a.bits != b.bits ? 1 : 0;
  });
}

std::optional<CivilFields> CivilOf(ValueView message) {
  InlineScratch<64> scratch;
  const MessageView view(message, scratch);
  const std::vector<FieldType>& fields = view.type().fields;
  CivilParts parts;
  for (size_t i = 0; i < std::min(fields.size(), std::size(parts.numbers)); ++i) {
    parts.numbers[i] = static_cast<int32_t>(view.Get(i).as_int());
  }
  if (view.type().kind == ValueKind::kDateTime) {
    ValueView held;
    if (view.Read(fields[7], held)) parts.offset = MessageView(held, scratch).Unwrapped().as_time();
    if (view.Read(fields[8], held)) parts.zone = MessageView(held, scratch).Get(0).text();
  }
  return CivilFromParts(parts, view.type().kind);
}

std::optional<Decimal> DecimalOf(ValueView message) {
  InlineScratch<64> scratch;
  const MessageView view(message, scratch);
  return view.type().kind == ValueKind::kDecimal
             ? DecimalFromText(view.Get(0).text())
             : DecimalFromUnits(view.Get(1).as_int(), static_cast<int32_t>(view.Get(2).as_int()));
}

}  // namespace protobind::internal
