// What Bind's report tells the caller.

#include "gmock/gmock.h"
#include "tests/bind/profile.h"

namespace protobind::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pair;

TEST(BinderTest, OffersTheNearestNameForAnUnknownKey) {
  BindOptions options;
  options.reject_unknown_keys = true;
  Fixture fixture(kProfile);
  const auto report = fixture.Bind("home.cty=A", options);
  EXPECT_EQ(Brief(report), "home:unknownField");
  EXPECT_EQ(Messages(report), R"(there is no field "cty"; did you mean "city"?)");
  EXPECT_EQ(report->violations()[0].key(), "home.cty");
}

TEST(BinderTest, SaysWhatAFieldTakes) {
  Fixture fixture(kProfile);
  EXPECT_EQ(Messages(fixture.Bind("size=huge")),
            R"("huge" is not one of: SIZE_UNSPECIFIED, SIZE_LARGE)");
  EXPECT_EQ(Messages(fixture.Bind("age=3000000000")),
            R"("3000000000" is not between -2147483648 and 2147483647)");
  EXPECT_THAT(Messages(fixture.Bind("born=soon")), HasSubstr("is not a valid date such as 20"));
}

TEST(BinderTest, ListsWhatWasSetOrCleared) {
  Fixture fixture(kProfile);
  const auto report =
      fixture.Bind("age=&home.city=A&home.zip=x&stops[0].zip=1&partner.age=x&id=1&numbers[0]=x");
  EXPECT_THAT(report->bound_fields().paths(), ElementsAre("age", "home.city", "stops"));
}

TEST(ReportTest, FindsAPathHoweverItsKeyIsQuoted) {
  Fixture fixture(kProfile);
  const Report report = *fixture.Bind("scores[a.b]=x&scores[a]=x&places[1].zip=x");
  for (const char* path : {"scores[a.b]", "scores['a.b']", "scores[\"a.b\"]", "scores.a"}) {
    EXPECT_EQ(report.ViolationsAt(path).size(), 1) << path;
  }
  EXPECT_EQ(report.ViolationsAt("places[1]").size(), 0);
  EXPECT_EQ(report.ViolationsUnder("places[1]").size(), 1);
  EXPECT_EQ(report.ViolationsUnder("score").size(), 0);
  EXPECT_EQ(report.ViolationsUnder("").size(), 3);
}

TEST(BinderTest, GivesTheTextToShowAgain) {
  BindOptions options;
  options.want_field_texts = true;
  Fixture fixture(kProfile);
  EXPECT_THAT(fixture.Bind("AGE=old&home.zip=007&numbers=1,x", options)->field_texts(),
              ElementsAre(Pair("age", "old"), Pair("home.zip", "7"), Pair("numbers", "1,x")));
  EXPECT_THAT(fixture.Bind("serial=0&home.city=", options)->field_texts(),
              ElementsAre(Pair("home.city", ""), Pair("serial", "0")));
}

TEST(BinderTest, AFailureAboveASensitiveMapHidesItsKeys) {
  Fixture fixture(kProfile);
  const absl::StatusOr<Report> report = fixture.Bind("partner={}&partner.secrets[HIDDEN]=1");
  ASSERT_EQ(report->violations().size(), 1);
  EXPECT_THAT(Text(report->violations()[0].ToProto()), ::testing::Not(HasSubstr("HIDDEN")));
}

}  // namespace

}  // namespace protobind::test
