#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "gmock/gmock.h"
#include "tests/support/fixture.h"

namespace protobind::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr char kCompany[] = R"(
  message Person {
    string name = 1;
    float salary = 2 [FORMAT = {number: {style: NUMBER}}];
    string password = 3 [FIELD = {sensitive: true}];
  }
  message T {
    Person managing_director = 1;
    repeated int32 accounts = 2;
    map<string, Person> staff = 3;
    int64 id = 4 [FIELD = {read_only: true}];
    google.protobuf.Any extra = 5;
    google.type.Date founded = 6;
  })";

class AccessTest : public ::testing::Test {
 protected:
  Fixture fixture_{kCompany};
  std::unique_ptr<google::protobuf::Message> company_ = fixture_.Parse("accounts: [1, 2]");
  Accessor access_ = fixture_.engine().Access(*company_, {"de", "", {}, {}});
};

TEST_F(AccessTest, SetsWithConversionAndGetsBack) {
  EXPECT_EQ(access_.SetAll({{"managingDirector.salary", "1.234,5"},
                            {"accounts[3]", int64_t{9}},
                            {"staff[a.b].name", "Kim"}}),
            absl::OkStatus());
  EXPECT_EQ(Text(*company_),
            "managing_director { salary: 1234.5 } accounts: [1, 2, 0, 9] staff { key: 'a.b' value "
            "{ name: 'Kim' } }");
  EXPECT_EQ(*access_.Get("managing_director.salary"), Value(1234.5F));
  EXPECT_EQ(*access_.GetText("managing_director.salary"), "1.234,5");
  EXPECT_EQ(*access_.Get("staff['a.b'].name"), Value("Kim"));
  EXPECT_EQ(access_.Set("staff[b]", *access_.Get("staff[a.b]")), absl::OkStatus());
  EXPECT_EQ(*access_.Get("staff.b.name"), Value("Kim"));
}

TEST_F(AccessTest, ClearsAndRemoves) {
  EXPECT_EQ(
      access_.SetAll(
          {{"accounts[0]", Value()}, {"staff[x]", Value()}, {"managing_director.name", Value()}}),
      absl::OkStatus());
  EXPECT_EQ(Text(*company_), "accounts: [2]");
}

TEST_F(AccessTest, LeavesTheMessageAloneOnAnError) {
  const absl::Status status = access_.SetAll({{"accounts[0]", 1.5},
                                              {"managing_director.salary", "x"},
                                              {"id", 1},
                                              {"acounts", 1},
                                              {"accounts[5000]", 1}});
  EXPECT_THAT(status.ToString(), HasSubstr(R"("id": it is read-only)"));
  EXPECT_THAT(status.ToString(), HasSubstr(R"(the nearest is "accounts")"));
  EXPECT_EQ(Text(*company_), "accounts: [1, 2]");
}

TEST_F(AccessTest, AnswersQuestionsAboutAPath) {
  EXPECT_FALSE(access_.Get("managing_director.name")->has_value());
  EXPECT_TRUE(absl::IsOutOfRange(access_.Get("accounts[2]").status()));
  EXPECT_TRUE(access_.IsReadable("id") && !access_.IsWritable("id"));
  EXPECT_TRUE(access_.IsWritable("accounts[2]") && !access_.IsReadable("accounts[2]"));
  EXPECT_FALSE(access_.IsReadable("id.x") || access_.IsWritable("nothing"));
  EXPECT_EQ((*access_.FieldAt("staff[k].salary"))->full_name(), "t.Person.salary");
}

TEST_F(AccessTest, TellsListenersOfRealChanges) {
  std::vector<int> heard;
  access_.AddListener(
      {[](const Change& change) {
         return change.new_value == Value(13) ? absl::AbortedError("no") : absl::OkStatus();
       },
       [&](const Change& change) {
         heard = {*change.old_value.get_if<int32_t>(), *change.new_value.get_if<int32_t>()};
       }});
  EXPECT_TRUE(absl::IsAborted(
      access_.SetAll({{"accounts[0]", "5"}, {"accounts[1]", 13}, {"accounts[1]", 2}})));
  EXPECT_THAT(heard, ElementsAre(1, 5));
  EXPECT_EQ(Text(*company_), "accounts: [5, 2]");
}

TEST(PrintTest, TakesTheLastEntryOfARepeatedMapKey) {
  const Fixture fixture("message T { map<string, int32> m = 1; }");
  const auto message = fixture.Parse("m { key: 'a' value: 1 }");
  ASSERT_TRUE(message->MergeFromString(
      fixture.Parse("m { key: 'a' value: 2 } m { key: 'b' value: 3 }")->SerializeAsString()));
  EXPECT_EQ(absl::StrJoin(*fixture.engine().Print(*message), " ", absl::PairFormatter("=")),
            "m[a]=2 m[b]=3");
}

TEST(PrintTest, LeavesSensitiveFieldsOutUnlessAsked) {
  const Fixture fixture(kCompany);
  const auto company = fixture.Parse(R"(staff { key: "a]" value { password: "p" } }
                                        extra { [type.googleapis.com/t.Person] { name: "n" password: "q" } }
                                        founded { month: 3 day: 9 })");
  const auto print = [&](bool include) {
    return absl::StrJoin(*fixture.engine().Print(*company, {{}, include}), " ",
                         absl::PairFormatter("="));
  };
  EXPECT_EQ(
      print(false),
      R"(staff["a]"]={} extra={"@type":"type.googleapis.com/t.Person","name":"n"} founded.month=3 founded.day=9)");
  EXPECT_THAT(print(true), HasSubstr(R"(staff["a]"].password=p)"));
}

}  // namespace

}  // namespace protobind::test
