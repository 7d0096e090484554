// What validation asks of the heap. This file counts every operator new of its program.

#include <cstdlib>
#include <new>
#include <string>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "modern.pb.h"
#include "tests/support/fixture.h"

namespace {
thread_local size_t allocated_bytes = 0;
}  // namespace

void* operator new(size_t size) {
  allocated_bytes += size;
  void* const memory = std::malloc(size);
  if (memory == nullptr) std::abort();
  return memory;
}
void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return operator new(size);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }

namespace protobind::test {
namespace {

using ::tests::source::Modern;

template <typename Call>
size_t BytesAllocatedBy(Call call) {
  const size_t before = allocated_bytes;
  const absl::StatusOr<Report> report = call();
  const size_t bytes = allocated_bytes - before;
  EXPECT_EQ(Messages(report), "");
  return bytes;
}

TEST(MemoryTest, ValidBytesCostNoAllocation) {
  const Fixture fixture(R"(message T {
    option (protobind.v1.message_rule) = {expression:
        "has(this.at) && this.items.all(i, i.n > 0 || i.name in this.labels) && this.day < this.end"};
    repeated Item items = 1 [RULE = {unique_elements: true}];
    map<string, Item> labels = 2 [RULE = {size: {max: 5000}, keys: {pattern: "[a-z0-9]+"}}];
    repeated string tags = 3 [RULE = {unique_elements: true}];
    google.protobuf.Timestamp at = 4 [RULE = {past: true}];
    google.type.Date day = 5 [RULE = {past: true}];
    google.type.Date end = 6;
    google.type.Money price = 7 [RULE = {positive: true}];
    google.protobuf.Any any = 8 [BUF.any = {in: "type.googleapis.com/t.Item"}];
    google.protobuf.FieldMask mask = 9 [BUF.field_mask = {in: "a"}];
  }
  message Item { int32 n = 1 [RULE = {min: 0}]; string name = 2 [RULE = {not_blank: true}]; })");
  std::string text =
      "at {seconds: 5} day {year: 2001 month: 2 day: 3} end {year: 2002} price {units: 3} "
      "any {[type.googleapis.com/t.Item] {name: 'x'}} mask {paths: 'a.b'}";
  for (int i = 0; i < 1000; ++i) {
    absl::StrAppend(&text, " items {n: ", i % 3, " name: 'k", i, "'} tags: 't", i, "'",
                    " labels {key: 'k", i, "' value {name: 'x'}}");
  }
  const std::string bytes = fixture.Parse(text)->SerializeAsString();
  const google::protobuf::Descriptor& type = fixture.type();
  const auto validate = [&] { return fixture.engine().ValidateBytes(type, bytes); };
  EXPECT_GT(BytesAllocatedBy(validate), 0);
  EXPECT_EQ(BytesAllocatedBy(validate), 0);
}

TEST(MemoryTest, EachPayloadGivesItsMemoryBack) {
  const Engine engine;
  Modern message;
  for (int i = 0; i < 5000; ++i)
    ASSERT_TRUE(message.add_inners()->mutable_any()->PackFrom(Modern()));
  const auto validate = [&] { return engine.Validate(message); };
  BytesAllocatedBy(validate);
  EXPECT_EQ(BytesAllocatedBy(validate), 0);
}

TEST(MemoryTest, AMapIsNotCopied) {
  v1::Rule rule;
  rule.mutable_keys()->set_not_blank(true);
  v1::Rule on_numbers;
  on_numbers.mutable_keys()->set_min(0);
  const Engine engine = Engine::Builder()
                            .AddRule("tests.source.Modern.labels", rule)
                            .AddRule("tests.source.Modern.slots", on_numbers)
                            .Build()
                            .value();
  ASSERT_TRUE(engine.Validate(Modern()).ok());
  Modern message;
  for (int i = 0; i < 20000; ++i) {
    (*message.mutable_labels())[absl::StrCat("key", i)] = "v";
    (*message.mutable_slots())[i].set_text("text");
  }
  const std::string bytes = message.SerializeAsString();
  const size_t parsed_size = message.SpaceUsedLong();
  EXPECT_LT(BytesAllocatedBy([&] { return engine.Validate(message); }), 4 * bytes.size());
  EXPECT_EQ(message.SpaceUsedLong(), parsed_size);
  EXPECT_LT(BytesAllocatedBy([&] { return engine.ValidateBytes(*Modern::descriptor(), bytes); }),
            4 * bytes.size());
}

}  // namespace
}  // namespace protobind::test
