#include "protobind/bind/internal/wire_writer.h"

#include <cstring>
#include <tuple>
#include <utility>

#include "google/protobuf/io/coded_stream.h"
#include "protobind/schema/internal/wire_type.h"

namespace protobind::internal {
namespace {

using Field = pb::FieldDescriptor;
using Output = pb::io::CodedOutputStream;

uint64_t Tag(uint32_t number, WireType type) { return uint64_t{number} << 3 | type; }

}  // namespace

void WireWriter::Grow(size_t bytes) {
  const size_t used = size();
  const size_t capacity = 2 * (used + bytes);
  std::unique_ptr<char[]> grown(new char[capacity]);
  std::memcpy(grown.get() + capacity - used, next_, used);
  grown_ = std::move(grown);
  begin_ = grown_.get();
  end_ = begin_ + capacity;
  next_ = end_ - used;
}

inline void WireWriter::Raw(const void* data, size_t bytes) {
  if (bytes == 0) return;
  Reserve(bytes);
  next_ -= bytes;
  std::memcpy(next_, data, bytes);
}

inline void WireWriter::Varint(uint64_t value) {
  constexpr size_t kMaxBytes = 10;
  Reserve(kMaxBytes);
  if (value < 0x80) {
    *--next_ = static_cast<char>(value);
    return;
  }
  next_ -= Output::VarintSize64(value);
  std::ignore = Output::WriteVarint64ToArray(value, reinterpret_cast<uint8_t*>(next_));
}

inline void WireWriter::Enclose(uint32_t number, size_t start) {
  Varint(size() - start);
  Varint(Tag(number, kLength));
}

inline void WireWriter::Scalar(uint32_t number, Type type, const ValueView& value) {
  const size_t length = value.bits;
  // Short text under a one-byte tag is most of any form.
  if (type != Field::TYPE_STRING || number > 15 || length > 127 || length == 0)
    return AnyScalar(number, type, value);
  Reserve(length + 2);
  char* const start = next_ -= length + 2;
  start[0] = static_cast<char>(Tag(number, kLength));
  start[1] = static_cast<char>(length);
  std::memcpy(start + 2, value.text().data(), length);
}

void WireWriter::AnyScalar(uint32_t number, Type type, const ValueView& value) {
  uint8_t fixed[sizeof(uint64_t)];
  auto low_bits = static_cast<uint32_t>(value.bits);
  WireType wire_type = kVarint;
  switch (type) {
    case Field::TYPE_STRING:
    case Field::TYPE_BYTES:
      Raw(value.text().data(), value.text().size());
      Varint(value.text().size());
      wire_type = kLength;
      break;
    case Field::TYPE_DOUBLE:
    case Field::TYPE_FIXED64:
    case Field::TYPE_SFIXED64:
      std::ignore = Output::WriteLittleEndian64ToArray(value.bits, fixed);
      Raw(fixed, sizeof(uint64_t));
      wire_type = kFixed64;
      break;
    case Field::TYPE_FLOAT: {
      const auto narrow = static_cast<float>(value.as_double());
      std::memcpy(&low_bits, &narrow, sizeof low_bits);
      [[fallthrough]];
    }
    case Field::TYPE_FIXED32:
    case Field::TYPE_SFIXED32:
      std::ignore = Output::WriteLittleEndian32ToArray(low_bits, fixed);
      Raw(fixed, sizeof(uint32_t));
      wire_type = kFixed32;
      break;
    case Field::TYPE_SINT32:
    case Field::TYPE_SINT64:
      Varint(value.bits << 1 ^ (value.as_int() < 0 ? ~uint64_t{0} : 0));
      break;
    default:
      Varint(value.bits);
  }
  Varint(Tag(number, wire_type));
}

void WireWriter::OneValue(uint32_t number, const FieldBinding& field, const Cell* cell) {
  if (field.child == nullptr) {
    if (cell != nullptr) return Scalar(number, field.type, cell->value);
    const pb::EnumDescriptor* choices = field.descriptor().enum_type();
    return Scalar(number, field.type,
                  ValueView::Number(choices != nullptr ? choices->value(0)->number() : 0));
  }
  const bool is_group = field.type == Field::TYPE_GROUP;
  if (is_group) Varint(Tag(number, kEndGroup));
  const size_t start = size();
  if (cell != nullptr && cell->state == Cell::State::kParts) {
    Message(*cell);
  } else if (cell != nullptr && field.wrapper) {
    if (cell->value.bits != 0) Scalar(1, field.child->fields[0].type, cell->value);
  } else if (cell != nullptr && IsTime(field.kind)) {
    const SecondsAndNanos time = cell->value.as_time();
    if (time.nanos != 0) Scalar(2, Field::TYPE_INT32, ValueView::Number(time.nanos));
    if (time.seconds != 0) Scalar(1, Field::TYPE_INT64, cell->value);
  } else if (cell != nullptr) {
    Raw(cell->value.text().data(), cell->value.bits);
  }
  is_group ? Varint(Tag(number, kStartGroup)) : Enclose(number, start);
}

void WireWriter::Message(const Cell& message) {
  for (uint32_t i = message.size; i-- > 0;) {
    const Cell* cell = message.slots[i];
    if (!cell->exists()) continue;
    const FieldBinding& field = *cell->field;
    if (cell->is_collection) {
      field.named.shape == NamedField::Shape::kList ? List(*cell) : Map(*cell);
    } else if (field.child != nullptr) {
      OneValue(field.number, field, cell);
    } else if (cell->value.bits != 0 || !field.implicit_presence) {
      Scalar(field.number, field.type, cell->value);
    }
  }
}

void WireWriter::List(const Cell& list) {
  const FieldBinding& field = *list.field;
  // The index of the element that was written last.
  int64_t written = -1;
  const auto fill_down_to = [&](int64_t index) {
    for (; written > index; --written) OneValue(field.number, field, nullptr);
  };
  for (uint32_t i = list.size; i-- > 0;) {
    const Cell* element = list.slots[i];
    if (!element->exists()) continue;
    fill_down_to(element->number + 1);
    OneValue(field.number, field, element);
    written = element->number;
  }
  fill_down_to(0);
}

void WireWriter::Map(const Cell& map) {
  const FieldBinding& field = *map.field;
  const Type key_type = MapKeyField(field.descriptor()).type();
  for (uint32_t i = map.size; i-- > 0;) {
    const Cell* entry = map.slots[i];
    if (!entry->exists()) continue;
    const size_t start = size();
    OneValue(2, field, entry);
    Scalar(1, key_type,
           key_type == Field::TYPE_STRING ? ValueView::Text(entry->key)
                                          : ValueView::Number(entry->number));
    Enclose(field.number, start);
  }
}

}  // namespace protobind::internal
