#include "tests/json/random_message.h"

#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "absl/base/casts.h"
#include "google/protobuf/any.pb.h"
#include "google/protobuf/duration.pb.h"
#include "google/protobuf/field_mask.pb.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/timestamp.pb.h"
#include "google/protobuf/wrappers.pb.h"

namespace protobind::test {
namespace {

namespace pb = ::google::protobuf;
using Field = pb::FieldDescriptor;

class Filler {
 public:
  Filler(const pb::Message& root, std::mt19937& random) : root_(root), random_(random) {}

  void Fill(pb::Message& message, int depth) {
    if (FillWellKnown(message, depth)) return;
    const pb::Descriptor& type = *message.GetDescriptor();
    std::vector<const Field*> fields;
    for (int i = 0; i < type.field_count(); ++i) fields.push_back(type.field(i));
    type.file()->pool()->FindAllExtensions(&type, &fields);
    for (const Field* field : fields) {
      if (field->is_map() && depth < kDeepest && Below(4) == 0) AddEntries(message, *field, depth);
      if (field->is_map() || (field->message_type() != nullptr && depth >= kDeepest)) continue;
      if (fields.size() > 3 && Below(4 + 2 * depth) != 0) continue;
      for (int i = field->is_repeated() ? Below(4) : 1; i > 0; --i) Set(message, *field, depth);
    }
  }

 private:
  static constexpr int kDeepest = 4;

  int Below(int limit) { return static_cast<int>(random_() % limit); }
  uint64_t Word() { return uint64_t{random_()} << 32 | random_(); }

  // Of every length and both signs, and often at an end of a range.
  uint64_t Bits() {
    const uint64_t bits = Below(4) == 0 ? ~uint64_t{0} : Word();
    const uint64_t shortened = Below(8) == 0 ? 0 : bits >> Below(64);
    return Below(2) == 0 ? shortened : ~shortened;
  }

  // Never -0, whose sign protobuf's parser drops.
  double Real(bool finite) {
    if (!finite && Below(8) == 0) return Below(3) == 0 ? NAN : Below(2) == 0 ? INFINITY : -INFINITY;
    if (Below(2) == 0)
      return static_cast<double>(static_cast<int64_t>(Bits())) / (1 + Below(2) * 99);
    const auto value = absl::bit_cast<double>(Word());
    return std::isfinite(value) ? value : 0;
  }
  float NarrowReal() {
    const auto value = absl::bit_cast<float>(static_cast<uint32_t>(random_()));
    return Below(2) == 0 && !std::isnan(value) ? value : static_cast<float>(Below(1 << 30)) / 100;
  }

  std::string Text() {
    static const std::vector<std::string> kPieces = {
        "a", " ", "\"", "\\", "/", "'", "<", "é", "😀", "\n", "\x7f", "\u2028", {'\0'}, "@type"};
    std::string text(Below(20) == 0 ? Below(300) : 0, 'x');
    for (int i = Below(5); i > 0; --i) text += kPieces[random_() % kPieces.size()];
    return text;
  }
  std::string Bytes() {
    std::string bytes(Below(7), '\0');
    for (char& byte : bytes) byte = static_cast<char>(random_());
    return bytes;
  }
  int32_t Nanos() { return Below(2) == 0 ? Below(1000) * 1000000 : Below(1000000000); }

  void AddEntries(pb::Message& message, const Field& map, int depth) {
    const pb::Reflection& reflection = *message.GetReflection();
    for (int i = Below(4); i > 0; --i) {
      pb::Message& entry = *reflection.AddMessage(&message, &map);
      Set(entry, *map.message_type()->field(0), depth);
      Set(entry, *map.message_type()->field(1), depth);
    }
  }

  void Set(pb::Message& message, const Field& field, int depth) {
    using R = pb::Reflection;
    const R& reflection = *message.GetReflection();
    const auto put = [&](auto set, auto add, auto value) {
      (reflection.*(field.is_repeated() ? add : set))(&message, &field, value);
    };
    switch (field.cpp_type()) {
      case Field::CPPTYPE_INT32:
        return put(&R::SetInt32, &R::AddInt32, static_cast<int32_t>(Bits()));
      case Field::CPPTYPE_INT64:
        return put(&R::SetInt64, &R::AddInt64, static_cast<int64_t>(Bits()));
      case Field::CPPTYPE_UINT32:
        return put(&R::SetUInt32, &R::AddUInt32, static_cast<uint32_t>(Bits()));
      case Field::CPPTYPE_UINT64:
        return put(&R::SetUInt64, &R::AddUInt64, Bits());
      case Field::CPPTYPE_FLOAT:
        return put(&R::SetFloat, &R::AddFloat, NarrowReal());
      case Field::CPPTYPE_DOUBLE:
        return put(&R::SetDouble, &R::AddDouble,
                   Real(/*finite=*/message.GetDescriptor() == pb::Value::descriptor()));
      case Field::CPPTYPE_BOOL:
        return put(&R::SetBool, &R::AddBool, Below(2) == 0);
      case Field::CPPTYPE_ENUM:
        return put(&R::SetEnum, &R::AddEnum,
                   field.enum_type()->value(Below(field.enum_type()->value_count())));
      case Field::CPPTYPE_STRING: {
        const std::string text = field.type() == Field::TYPE_BYTES ? Bytes() : Text();
        return field.is_repeated() ? reflection.AddString(&message, &field, text)
                                   : reflection.SetString(&message, &field, text);
      }
      case Field::CPPTYPE_MESSAGE:
        return Fill(field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                        : *reflection.MutableMessage(&message, &field),
                    depth + 1);
    }
  }

  bool FillWellKnown(pb::Message& message, int depth) {
    if (auto* at = dynamic_cast<pb::Timestamp*>(&message)) {
      at->set_seconds(static_cast<int64_t>(Word() % 315537897600) - 62135596800);
      at->set_nanos(Nanos());
    } else if (auto* wait = dynamic_cast<pb::Duration*>(&message)) {
      const int sign = 1 - 2 * Below(2);
      wait->set_seconds(sign * static_cast<int64_t>(Bits() % 315576000000));
      wait->set_nanos(sign * Nanos());
    } else if (auto* mask = dynamic_cast<pb::FieldMask*>(&message)) {
      while (Below(2) == 0) mask->add_paths(Below(2) == 0 ? "child.first_name" : "i32");
    } else if (auto* any = dynamic_cast<pb::Any*>(&message)) {
      Pack(*any, depth);
    } else if (message.GetDescriptor() == pb::Value::descriptor()) {
      Set(message, *pb::Value::descriptor()->field(Below(depth < kDeepest ? 6 : 4)), depth);
    } else {
      return false;
    }
    return true;
  }

  void Pack(pb::Any& any, int depth) {
    const std::vector<const pb::Message*> prototypes = {&root_,
                                                        &root_,
                                                        &pb::Any::default_instance(),
                                                        &pb::BytesValue::default_instance(),
                                                        &pb::Duration::default_instance(),
                                                        &pb::Struct::default_instance(),
                                                        &pb::Value::default_instance()};
    const std::unique_ptr<pb::Message> payload(prototypes[random_() % prototypes.size()]->New());
    Fill(*payload, depth + 1);
    any.set_type_url("type.googleapis.com/" + std::string(payload->GetDescriptor()->full_name()));
    any.set_value(payload->SerializePartialAsString());
  }

  const pb::Message& root_;
  std::mt19937& random_;
};

}  // namespace

void FillAnyType(pb::Message& message, std::mt19937& random) {
  Filler(message, random).Fill(message, 0);
}

}  // namespace protobind::test
