// Which fields input may set or must set, and what listeners may veto.

#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "tests/bind/profile.h"

namespace protobind::test {
namespace {

using ::testing::ElementsAre;

TEST(BinderTest, NothingGetsRoundReadOnly) {
  ExpectOutcomes({
      {"id=1&ID=1&!id=1&_id=on", "id: 9 ~ !id ID _id id", "id: 9"},
      {R"(partner={"id":1})", " ~ partner"},
      {R"(stops={"id":1})", " ~ stops"},
      {R"(extra={"@type":"type.googleapis.com/t.Place","id":1})", " ~ extra"},
      {"extra.type_url=x/t.Place&extra.value=GAE", " ~ extra.type_url extra.value"},
      {"home={}&_stops=on", "home { id: 9 } stops { id: 8 } ~ _stops home",
       "home { id: 9 } stops { id: 8 }"},
      {"phone=1", "office { id: 9 } ~ phone", "office { id: 9 }"},
  });
}

TEST(BinderTest, JudgesPatternsOnTheResolvedField) {
  BindOptions options;
  options.disallowed_fields = {"firstName",      "stops[*].zip", "partner.first_name",
                               "labels['role']", "born.year",    "tags[1]"};
  ExpectOutcomes({{"forename=A&age=1", "age: 1 ~ forename"},
                  {"stops.0[ZIP]=1&stops[0].city=A", "stops { city: 'A' } ~ stops.0[ZIP]"},
                  {R"(partner={"firstName":"A"})", " ~ partner"},
                  {"labels.role=x&born=2025-03-09&tags=a,b", " ~ born labels.role tags"}},
                 options);
  options = {};
  options.allowed_fields = {"home", "stops.city", "*e"};
  options.disallowed_fields = {"home.zip"};
  ExpectOutcomes({{"home.city=A&home.zip=1&stops[0].city=B&stops[0].zip=1&age=1&gift=on",
                   "age: 1 home { city: 'A' } stops { city: 'B' } ~ gift home.zip stops[0].zip"}},
                 options);
}

TEST(BinderTest, RequiresText) {
  BindOptions options;
  options.required_fields = {"firstName", "home.city"};
  ExpectOutcomes(
      {{"forename=+", " => first_name:required home.city:required"},
       {R"(!first_name=A&home={"city":"B"})", "first_name: 'A' home { city: 'B' }"},
       {R"(first_name=A&home={"zip":1})", "first_name: 'A' home { zip: 1 } => home.city:required"}},
      options);
  options.required_fields = {"frist_name"};
  ExpectOutcomes({{"", "INVALID_ARGUMENT"}}, options);
}

TEST(BinderTest, LetsListenersVetoAndObserve) {
  std::vector<std::string> heard;
  BindOptions options;
  options.listeners.push_back({[](const Change& change) {
                                 return change.path == "age"
                                            ? absl::PermissionDeniedError("too {0}")
                                            : absl::OkStatus();
                               },
                               [&](const Change& change) { heard.push_back(change.path); }});
  Fixture fixture(kProfile);
  EXPECT_EQ(
      Messages(fixture.Bind("age=4&gift=on&tags=a,b&stops[0].zip=1", options, "age: 3 gift: true")),
      "too {0}");
  EXPECT_EQ(Text(fixture.last()), "age: 3 gift: true tags: 'a' tags: 'b' stops { zip: 1 }");
  EXPECT_THAT(heard, ElementsAre("tags", "stops[0].zip"));
}

TEST(BinderTest, AVetoLeavesNoParentBehind) {
  BindOptions options;
  options.listeners.emplace_back().before = [](const Change& change) {
    return change.field->name() == "zip" ? absl::CancelledError("no") : absl::OkStatus();
  };
  ExpectOutcomes(
      {{"office.zip=1&stops[2].zip=1&places[1].zip=1",
        "phone: '1' => stops[2].zip:vetoed places[1].zip:vetoed office.zip:vetoed", "phone: '1'"},
       {"home.zip=1&home.city=A", "home { city: 'A' } => home.zip:vetoed"}},
      options);
}

TEST(BinderTest, AnAllowedMemberDoesNotDisplaceAnother) {
  BindOptions options;
  options.allowed_fields = {"by_post"};
  ExpectOutcomes({{"by_post=on", "phone: '1' ~ by_post", "phone: '1'"}}, options);
}

}  // namespace

}  // namespace protobind::test
