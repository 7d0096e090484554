// Reading a message's memory, with reflection as the oracle.

#include <map>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "classic.pb.h"
#include "google/protobuf/dynamic_message.h"
#include "gtest/gtest.h"
#include "protobind/source/internal/field_source.h"
#include "tests/source/random_wire.h"

namespace protobind::internal {
namespace {

using Field = pb::FieldDescriptor;
using ::tests::source::Classic;
using ::tests::source::Modern;

// Numbers are shown by their bits, so that NaN equals itself.
std::string Show(ValueView value, const FieldType& field) {
  if (field.message_type != nullptr) return absl::StrCat(value.message().parsed().ByteSizeLong());
  return IsText(field.kind) ? std::string(value.text()) : absl::StrCat(value.bits);
}

std::string Reflect(const pb::Message& message, const Field& field, int index = -1) {
  using R = pb::Reflection;
  const R& reflection = *message.GetReflection();
  const auto get = [&](auto singular, auto repeated) {
    return index < 0 ? (reflection.*singular)(message, &field)
                     : (reflection.*repeated)(message, &field, index);
  };
  const auto whole = [](auto number) { return absl::StrCat(static_cast<uint64_t>(number)); };
  const auto real = [](double number) { return absl::StrCat(absl::bit_cast<uint64_t>(number)); };
  switch (field.cpp_type()) {
    case Field::CPPTYPE_BOOL:
      return whole(get(&R::GetBool, &R::GetRepeatedBool));
    case Field::CPPTYPE_INT32:
      return whole(get(&R::GetInt32, &R::GetRepeatedInt32));
    case Field::CPPTYPE_INT64:
      return whole(get(&R::GetInt64, &R::GetRepeatedInt64));
    case Field::CPPTYPE_UINT32:
      return whole(get(&R::GetUInt32, &R::GetRepeatedUInt32));
    case Field::CPPTYPE_UINT64:
      return whole(get(&R::GetUInt64, &R::GetRepeatedUInt64));
    case Field::CPPTYPE_ENUM:
      return whole(get(&R::GetEnumValue, &R::GetRepeatedEnumValue));
    case Field::CPPTYPE_FLOAT:
      return real(get(&R::GetFloat, &R::GetRepeatedFloat));
    case Field::CPPTYPE_DOUBLE:
      return real(get(&R::GetDouble, &R::GetRepeatedDouble));
    case Field::CPPTYPE_STRING:
      return get(&R::GetString, &R::GetRepeatedString);
    default:
      return whole((index < 0 ? reflection.GetMessage(message, &field)
                              : reflection.GetRepeatedMessage(message, &field, index))
                       .ByteSizeLong());
  }
}

void ExpectAsReflection(const MessageType& type, const pb::Message& message) {
  InlineScratch<64> scratch;
  const ParsedSource source(type, message, scratch);
  const pb::Reflection& reflection = *message.GetReflection();
  for (const FieldType& field : type.fields) {
    const Field& descriptor = *field.descriptor;
    SCOPED_TRACE(std::string(descriptor.name()));
    if (!field.is_repeated) {
      ValueView value;
      const bool set = reflection.HasField(message, &descriptor);
      ASSERT_EQ(source.Read(field, value), set);
      ASSERT_EQ(source.Has(field), set);
      if (!set) continue;
      ASSERT_EQ(Show(value, field), Reflect(message, descriptor));
      ASSERT_EQ(source.MayBeSet(field.index / 64, true) >> field.index % 64 & 1, 1);
      continue;
    }
    std::map<std::string, std::string> read;
    std::map<std::string, std::string> expected;
    for (size_t i = 0; !field.is_map && i < source.Size(field); ++i)
      read[absl::StrCat(i)] = Show(source.Element(field, i), field);
    for (const MapEntry& entry : field.is_map ? source.Entries(field) : absl::Span<MapEntry>()) {
      ASSERT_TRUE(
          read.emplace(Show(entry.key, field.map_key()), Show(entry.value, field.value_field()))
              .second);
    }
    for (int i = 0; i < reflection.FieldSize(message, &descriptor); ++i) {
      if (!field.is_map) {
        expected[absl::StrCat(i)] = Reflect(message, descriptor, i);
        continue;
      }
      const pb::Message& entry = reflection.GetRepeatedMessage(message, &descriptor, i);
      expected[Reflect(entry, MapKeyField(descriptor))] = Reflect(entry, ValueField(descriptor));
    }
    ASSERT_EQ(read, expected);
  }
}

class LayoutTest : public ::testing::Test {
 protected:
  // The names of the fields that are left to reflection.
  std::string Unproved(const pb::Message& message) const {
    const MessageType& type = types_.Of(*message.GetDescriptor());
    std::string names;
    for (const FieldType& field : type.fields) {
      if (type.LayoutOf(message).places()[field.index].form == FieldPlace::Form::kUnknown)
        absl::StrAppend(&names, names.empty() ? "" : " ", field.descriptor->name());
    }
    return names;
  }

  pb::DynamicMessageFactory dynamic_;
  const TypeRegistry types_{*pb::MessageFactory::generated_factory()};
};

TEST_F(LayoutTest, EachOrdinaryFieldOfGeneratedCodeIsProved) {
  if (!MessageLayout::Enabled()) GTEST_SKIP() << "this build reads by reflection only";
  EXPECT_EQ(Unproved(Modern()), "slots switches waits");
  EXPECT_EQ(Unproved(Classic()), "cord states note others");
  InlineScratch<8> scratch;
  Modern modern;
  modern.set_f32(1);
  modern.set_u64(0);
  const ParsedSource source(types_.Of(*Modern::descriptor()), modern, scratch);
  // Up to the oneof, whose members are never ruled out.
  EXPECT_EQ(source.MayBeSet(0, true) % (1 << 22), 1 << 3 | 1 << 9);
}

TEST_F(LayoutTest, ReadingMemoryEqualsReflection) {
  std::mt19937 random(9);
  for (const pb::Descriptor* descriptor : {Modern::descriptor(), Classic::descriptor()}) {
    const MessageType& type = types_.Of(*descriptor);
    for (const pb::Message* prototype :
         {types_.factory().GetPrototype(descriptor), dynamic_.GetPrototype(descriptor)}) {
      ExpectAsReflection(type, *prototype);
      // Parsing into it again keeps the strings and messages that were allocated.
      const std::unique_ptr<pb::Message> message(prototype->New());
      for (int round = 0; round < 1500 && !HasFailure(); ++round) {
        if (!message->ParsePartialFromString(test::RandomWire(*descriptor, random))) continue;
        ExpectAsReflection(type, *message);
        // Reflection has now listed the maps' entries. Changing a list leaves its table behind.
        if (const Field* map = descriptor->FindFieldByName("labels");
            map != nullptr && round % 2 == 0)
          message->GetReflection()->AddMessage(message.get(), map);
        ExpectAsReflection(type, *message);
      }
    }
  }
}

}  // namespace
}  // namespace protobind::internal
