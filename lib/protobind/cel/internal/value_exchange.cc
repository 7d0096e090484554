#include "protobind/cel/internal/value_exchange.h"

#include <memory>
#include <string>
#include <utility>

#include "google/protobuf/duration.pb.h"
#include "google/protobuf/timestamp.pb.h"
#include "protobind/cel/internal/collections.h"
#include "protobind/cel/internal/fields.h"
#include "protobind/cel/internal/heap.h"
#include "protobind/cel/internal/times.h"
#include "protobind/schema/internal/well_known.h"

namespace protobind::internal::cel {
namespace {

bool HasType(Val value, const Type& type) {
  if (type.is_open()) return true;
  return type.is(value.kind) &&
         (value.kind != Kind::kMessage || TypeNameOfValue(value) == type.name);
}

const Type& PartOf(const Type& type, size_t index) {
  return index < type.parameters.size() ? type.parameters[index] : type;
}

template <typename Time>
Value ExportTime(Val time) {
  auto message = std::make_shared<Time>();
  WriteSecondsAndNanos(FieldsOf(time), *message);
  return Value::MessagePtr(std::move(message));
}

Value ExportSimple(Val value) {
  switch (value.kind) {
    case Kind::kBool:
      return value.is_true();
    case Kind::kInt:
      return value.integer;
    case Kind::kUint:
      return value.natural();
    case Kind::kDouble:
      return value.real;
    case Kind::kString:
    case Kind::kType:
      return value.text();
    case Kind::kBytes:
      return Value::Bytes{{value.chars, value.size}};
    case Kind::kTimestamp:
      return ExportTime<pb::Timestamp>(value);
    case Kind::kDuration:
      return ExportTime<pb::Duration>(value);
    case Kind::kMessage:
      return Value::Borrow(WholeMessage(value.message));
    default:
      return {};
  }
}

Val ExportAt(Val value, const Type& type, int depth, Frame& frame, Value& out) {
  if (value.is_error()) return value;
  if (depth > kMaxValueDepth) return TooDeep();
  if (!HasType(value, type)) return Val::Error("an argument does not have its declared type");
  const bool text = value.kind == Kind::kString || value.kind == Kind::kBytes;
  if (!frame.ChargeMemory(sizeof(Value) + (text ? value.size : 0))) return Exhausted();
  if (value.kind == Kind::kList) {
    Value::List list;
    for (size_t i = 0; i < value.size; ++i) {
      PROTOBIND_CEL_TRY(element, ExportAt(ElementAt(value, i, frame), PartOf(type, 0), depth + 1,
                                          frame, list.emplace_back()));
    }
    out = std::move(list);
  } else if (value.kind == Kind::kMap) {
    Value::Map map;
    for (size_t i = 0; i < value.size; ++i) {
      auto& entry = map.emplace_back();
      PROTOBIND_CEL_TRY(key,
                        ExportAt(KeyAt(value, i), PartOf(type, 0), depth + 1, frame, entry.first));
      PROTOBIND_CEL_TRY(mapped, ExportAt(ValueAt(value, i, frame), PartOf(type, 1), depth + 1,
                                         frame, entry.second));
    }
    out = std::move(map);
  } else {
    out = ExportSimple(value);
  }
  return Val::Null();
}

Val ImportSimple(const Value& value, Frame& frame) {
  if (const auto* held = value.get_if<bool>()) return Val::Bool(*held);
  if (const auto* held = value.get_if<int32_t>()) return Val::Int(*held);
  if (const auto* held = value.get_if<int64_t>()) return Val::Int(*held);
  if (const auto* held = value.get_if<uint32_t>()) return Val::Uint(*held);
  if (const auto* held = value.get_if<uint64_t>()) return Val::Uint(*held);
  if (const auto* held = value.get_if<float>()) return Val::Double(*held);
  if (const auto* held = value.get_if<double>()) return Val::Double(*held);
  if (const auto* held = value.get_if<Value::Enum>()) return Val::Int(held->number);
  if (const auto* held = value.get_if<std::string>()) return frame.CopyText(Kind::kString, *held);
  if (const auto* held = value.get_if<Value::Bytes>())
    return frame.CopyText(Kind::kBytes, held->data);
  if (value.message() == nullptr) return Val::Null();
  if (!frame.ChargeMemory(value.message()->SpaceUsedLong())) return Exhausted();
  frame.heap().messages.push_back(*value.get_if<Value::MessagePtr>());
  return ReadMessage(*value.message(), frame);
}

Val ImportAt(const Value& value, const Type& type, int depth, Frame& frame);

Val ImportList(const Value::List& list, const Type& type, int depth, Frame& frame) {
  Val* elements = frame.New<Val>(list.size());
  if (elements == nullptr) return Exhausted();
  for (size_t i = 0; i < list.size(); ++i) {
    PROTOBIND_CEL_TRY(element, ImportAt(list[i], PartOf(type, 0), depth, frame));
    elements[i] = element;
  }
  return MakeList(elements, list.size(), frame);
}

Val ImportMap(const Value::Map& map, const Type& type, int depth, Frame& frame) {
  auto* entries = frame.New<Entry>(map.size());
  if (entries == nullptr) return Exhausted();
  for (size_t i = 0; i < map.size(); ++i) {
    PROTOBIND_CEL_TRY(key, ImportAt(map[i].first, PartOf(type, 0), depth, frame));
    PROTOBIND_CEL_TRY(mapped, ImportAt(map[i].second, PartOf(type, 1), depth, frame));
    entries[i] = {key, mapped};
  }
  return MakeMap(entries, map.size(), frame);
}

Val ImportAt(const Value& value, const Type& type, int depth, Frame& frame) {
  if (depth > kMaxValueDepth) return TooDeep();
  Val imported;
  if (const auto* list = value.get_if<Value::List>()) {
    imported = ImportList(*list, type, depth + 1, frame);
  } else if (const auto* map = value.get_if<Value::Map>()) {
    imported = ImportMap(*map, type, depth + 1, frame);
  } else {
    imported = ImportSimple(value, frame);
  }
  if (imported.is_error() || HasType(imported, type)) return imported;
  return Val::Error("a function's result does not have its declared type");
}

}  // namespace

Val Export(Val value, const Type& type, Frame& frame, Value& out) {
  return ExportAt(value, type, 0, frame, out);
}

Val Import(const Value& value, const Type& type, Frame& frame) {
  return ImportAt(value, type, 0, frame);
}

}  // namespace protobind::internal::cel
