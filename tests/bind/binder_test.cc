#include <algorithm>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "gmock/gmock.h"
#include "tests/support/fixture.h"

namespace protobind::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pair;

constexpr char kProfile[] = R"(
  enum Size { SIZE_UNSPECIFIED = 0; SIZE_LARGE = 1; }
  message Place {
    string city = 1;
    optional int32 zip = 2;
    int64 id = 3 [(google.api.field_behavior) = OUTPUT_ONLY];
    repeated string notes = 4;
  }
  message T {
    optional string first_name = 1 [FIELD = {aliases: ["forename"]}];
    optional int32 age = 2;
    optional bool gift = 3;
    int64 id = 4 [FIELD = {read_only: true}];
    Place home = 5;
    T partner = 6;
    repeated string tags = 7;
    repeated int32 numbers = 8;
    repeated Place stops = 9;
    map<string, string> labels = 10;
    map<int32, Place> places = 11;
    oneof contact { string phone = 12; bool by_post = 13; Place office = 14; }
    Size size = 15;
    google.type.Date born = 16;
    string _note = 17;
    google.protobuf.Any extra = 18;
    map<string, int32> scores = 19;
    google.protobuf.Timestamp at = 20;
    google.type.Money price = 21;
    int64 serial = 22;
    float ratio = 23;
    map<string, int32> secrets = 24 [FIELD = {sensitive: true}];
  })";

struct Case {
  const char* query;
  const char* outcome;
  const char* base = "";
};

void ExpectOutcomes(const std::vector<Case>& cases, const BindOptions& options = {}) {
  Fixture fixture(kProfile);
  for (const Case& one : cases)
    EXPECT_EQ(fixture.Outcome(one.query, options, one.base), one.outcome) << one.query;
}

TEST(BinderTest, NamesAFieldInAnySpelling) {
  for (const char* key : {"first_name", "firstName", "forename", "FIRST-NAME", "First+Name"}) {
    ExpectOutcomes({{absl::StrCat(key, "=Ada").c_str(), "first_name: 'Ada'"}});
  }
  ExpectOutcomes(
      {{"_note=n", "_note: 'n'"}, {"nothing=1&home.nothing=2", " ~ home.nothing nothing"}});
}

TEST(BinderTest, FollowsPaths) {
  ExpectOutcomes({
      {"home[city]=A", "home { city: 'A' }"},
      {"stops[1].city=A", "stops { } stops { city: 'A' }"},
      {"stops.1.city=A&stops[0][zip]=7", "stops { zip: 7 } stops { city: 'A' }"},
      {"labels[a.b]=1&labels.c=2",
       "labels { key: 'a.b' value: '1' } labels { key: 'c' value: '2' }"},
      {"labels[a[0]]=1", "labels { key: 'a[0]' value: '1' }"},
      {"labels['a]b']=1&labels['']=2",
       "labels { key: '' value: '2' } labels { key: 'a]b' value: '1' }"},
      {"places[0x10].city=A", "places { key: 16 value { city: 'A' } }"},
      {"born.year=2025&born.month=3", "born { year: 2025 month: 3 }"},
      {R"(home={"city":"A"})", "home { city: 'A' }"},
      {"size=large", "size: SIZE_LARGE"},
  });
}

TEST(BinderTest, RefusesBadPathsAtThePartThatResolved) {
  ExpectOutcomes({
      {"=x", " => :invalidPath"},
      {"home..city=A", " => home:invalidPath"},
      {"stops[0=A", " => stops:invalidPath"},
      {"nothing[=A", " => :invalidPath"},
      {"age.years=1", " => age:invalidPath"},
      {"age[]=1", " => age:invalidPath"},
      {"tags[-1]=a&tags[x]=a", " => tags:invalidPath tags:invalidPath"},
      {"stops[].city=A", " => stops:invalidPath"},
      {"labels[]=a", " => labels:invalidPath"},
      {"labels=a", " => labels:typeMismatch"},
      {"places[x].city=A", " => places:typeMismatch(key)"},
      {"stops[99999999999999999999].zip=x", " => stops:invalidPath"},
  });
}

TEST(BinderTest, BuildsLists) {
  ExpectOutcomes({
      {"tags=+a+,b", "tags: 'a' tags: 'b'"},
      {"tags=a,b&tags=c", "tags: 'a,b' tags: 'c'"},
      {"tags[]=a,b", "tags: 'a,b'"},
      {"tags=", ""},
      {"numbers=1,x,3", " => numbers[1]:typeMismatch"},
      {"numbers=1,", " => numbers[1]:typeMismatch"},
      {"numbers[0]=&numbers[1]=5", "numbers: [0, 5] => numbers[0]:typeMismatch"},
      {"tags=a&tags[1]=b", " => tags:duplicateValue"},
  });
}

TEST(BinderTest, ALongInputInAnyOrderEqualsOneInOrder) {
  std::vector<std::string> parts;
  std::string expected;
  for (int i = 0; i < 900; ++i) {
    parts.push_back(absl::StrCat("stops[", i, "].zip=", i));
    parts.push_back(absl::StrCat("stops.", i, ".city=c"));
    absl::StrAppend(&expected, " stops { city: 'c' zip: ", i, " }");
  }
  Fixture fixture(kProfile);
  std::mt19937 random(3);
  for (int round = 0; round < 5; ++round) {
    EXPECT_EQ(fixture.Outcome("tags=b&" + absl::StrJoin(parts, "&") + "&tags=a"),
              "tags: 'b' tags: 'a'" + expected);
    std::shuffle(parts.begin(), parts.end(), random);
  }
}

TEST(BinderTest, FindsConflicts) {
  ExpectOutcomes({
      {"age=7&AGE=07", "age: 7"},
      {"age=7&age=", "age: 7"},
      {"age=7&AGE=8", " => age:duplicateValue"},
      {"home={}&home.city=A", " => home:duplicateValue"},
      {"phone=1&office.city=A", " => phone:oneofConflict office:oneofConflict"},
      {"phone=1&by_post=", "phone: '1'"},
  });
}

TEST(BinderTest, JudgesAValueInPartsAsAWhole) {
  ExpectOutcomes({
      {"born.year=2024&born.month=2&born.day=29", "born { year: 2024 month: 2 day: 29 }"},
      {"born.month=2&born.day=29", "born { month: 2 day: 29 }"},
      {"born.year=2025", "born { year: 2025 }"},
      {"born.year=2025&born.month=2&born.day=29", " => born:typeMismatch"},
      {"born.year=2025&born.day=1", " => born:typeMismatch"},
      {"born.month=2", "born { month: 1 day: 31 } => born:typeMismatch",
       "born { month: 1 day: 31 }"},
      {"at.seconds=1741530600000", " => at:typeMismatch"},
      {"price.units=1&price.nanos=-5", " => price:typeMismatch"},
      {"price.units=1&price.currency_code=euro", " => price:typeMismatch"},
  });
  EXPECT_EQ(Messages(Fixture(kProfile).Bind("born.year=2025&born.month=2&born.day=29")),
            "\"2025 2 29\" is not a valid date such as 2025-12-31");
}

TEST(BinderTest, RefusesJsonThatWouldChange) {
  ExpectOutcomes({
      {R"(partner={"serial":1e3,"ratio":0.5})", "partner { serial: 1000 ratio: 0.5 }"},
      {R"(partner={"serial":9007199254740993})", "partner { serial: 9007199254740993 }"},
      {R"(partner={"serial":9007199254740993.0})", " => partner:typeMismatch"},
      {R"(partner={"firstName":"A","first_name":"B"})", " => partner:typeMismatch"},
      {R"(partner={"partner":{"numbers":[1,null]}})", " => partner:typeMismatch"},
      {R"(partner={"ratio":1e-60})", " => partner:typeMismatch"},
  });
}

TEST(BinderTest, AGlobalNumberStyleChangesOnlyTheSeparators) {
  BindOptions options;
  options.context.locale = "de-DE";
  options.context.formats.emplace().mutable_number()->set_style(v1::NumberFormat::NUMBER);
  ExpectOutcomes({{"price=1.234 EUR", "price { currency_code: 'EUR' units: 1234 }"},
                  {"price=EUR 2.50", "price { currency_code: 'EUR' units: 2 nanos: 500000000 }"},
                  {"price=2,50 €", "price { currency_code: 'EUR' units: 2 nanos: 500000000 }"},
                  {"price=2,50", " => price:typeMismatch"},
                  {"age=%2B5", "age: 5"},
                  {"serial=1,23457E%2B11", " => serial:typeMismatch"}},
                 options);
}

TEST(BinderTest, ALaterGlobalFormatLeavesTheOthers) {
  v1::GlobalFormats numbers;
  numbers.mutable_number()->set_style(v1::NumberFormat::NUMBER);
  v1::GlobalFormats dates;
  dates.mutable_date()->set_pattern("yyyyMMdd");
  Fixture fixture(kProfile, Engine::Builder().SetFormats(numbers).SetFormats(dates));
  EXPECT_EQ(Brief(fixture.Bind("age=1,234&born=20250309")), "");
}

TEST(BinderTest, CreatesAParentOnlyForAValueOrAFailure) {
  ExpectOutcomes({
      {"home.zip=+", ""},
      {"stops[3].zip=", ""},
      {"home.id=1", " ~ home.id"},
      {"partner.home.zip=x", "partner { home { } } => partner.home.zip:typeMismatch"},
  });
}

TEST(BinderTest, UsesMarkersAndDefaultsOnlyWhereNothingCame) {
  ExpectOutcomes({
      {"_gift=on", "gift: false"},
      {"_gift=on&GIFT=on", "gift: true"},
      {"_gift=on&!gift=yes", "gift: true"},
      {"!age=x&age=", ""},
      {"!tags=a,b&tags[0]=c", "tags: 'c'"},
      {"!tags[1]=a&tags=c", "tags: 'c'"},
      {"_by_post=on&phone=1", "phone: '1'"},
      {"!phone=1&by_post=on", "by_post: true"},
      {"_by_post=on", "phone: '1' ~ _by_post", "phone: '1'"},
      {"_home=on&home.zip=1", "home { city: 'A' zip: 1 }", "home { city: 'A' }"},
      {"_age=on&_tags=on&_home=on", "", "age: 3 tags: 'a' home { city: 'A' }"},
  });
}

TEST(BinderTest, BindsOntoABase) {
  ExpectOutcomes({
      {"age=4", "first_name: 'A' age: 4", "first_name: 'A' age: 3"},
      {"age=", "", "age: 3"},
      {"age=x", "age: 3 => age:typeMismatch", "age: 3"},
      {"tags=c", "tags: 'c'", "tags: 'a' tags: 'b'"},
      {"tags[0]=c&tags[3]=d", "tags: 'c' tags: 'b' tags: '' tags: 'd'", "tags: 'a' tags: 'b'"},
      {"scores[a]=&scores[c]=3", "scores { key: 'b' value: 2 } scores { key: 'c' value: 3 }",
       "scores { key: 'a' value: 1 } scores { key: 'b' value: 2 }"},
      {"places[1].zip=2", "places { key: 1 value { city: 'A' zip: 2 } }",
       "places { key: 1 value { city: 'A' } }"},
      {"by_post=on", "by_post: true", "phone: '1'"},
  });
}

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

TEST(BinderTest, TakesAnyRangeOfStringPairs) {
  Fixture fixture(kProfile);
  google::protobuf::Map<std::string, std::string> proto_map;
  proto_map["age"] = "7";
  const std::map<std::string, std::string> ordered = {{"age", "7"}};
  const std::vector<std::pair<std::string_view, std::string_view>> views = {{"age", "7"}};
  for (const Pairs& pairs : {Pairs(proto_map), Pairs(ordered), Pairs(views), Pairs{{"age", "7"}}}) {
    const auto message = fixture.Parse("");
    EXPECT_EQ(Brief(fixture.engine().Bind(pairs, *message)), "");
    EXPECT_EQ(Text(*message), "age: 7");
  }
  ExpectOutcomes({{"first%5Fname=100%+%zz%41%4", "first_name: '100% %zzA%4'"}});
}

TEST(PairsTest, KeepsTheTextOfTemporaries) {
  const auto make = [](char letter) { return std::string(40, letter); };
  const Pairs from_range = std::map<std::string, std::string>{{make('a'), make('b')}};
  const Pairs from_braces = {{make('a'), make('b')}};
  Pairs added;
  added.Add(from_range[0].first, make('b'));
  // These would take the memory of whatever was freed.
  const std::vector<std::string> others(10, make('x'));
  for (const Pairs* pairs : {&from_range, &from_braces, &std::as_const(added)}) {
    EXPECT_EQ((*pairs)[0].first, make('a'));
    EXPECT_EQ((*pairs)[0].second, make('b'));
  }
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

TEST(BinderTest, AsksTheNameResolverFirst) {
  BindOptions options;
  options.name_resolver = [](const google::protobuf::Descriptor& type, absl::string_view name) {
    return name == "ort"  ? type.FindFieldByName("city")
           : name == "nr" ? type.FindFieldByName("id")
                          : nullptr;
  };
  ExpectOutcomes({{"home.ort=A&nr=1", "home { city: 'A' } ~ nr"}}, options);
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

TEST(BinderTest, GivesTheTextToShowAgain) {
  BindOptions options;
  options.want_field_texts = true;
  Fixture fixture(kProfile);
  EXPECT_THAT(fixture.Bind("AGE=old&home.zip=007&numbers=1,x", options)->field_texts(),
              ElementsAre(Pair("age", "old"), Pair("home.zip", "7"), Pair("numbers", "1,x")));
  EXPECT_THAT(fixture.Bind("serial=0&home.city=", options)->field_texts(),
              ElementsAre(Pair("home.city", ""), Pair("serial", "0")));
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

TEST(BinderTest, AFailureAboveASensitiveMapHidesItsKeys) {
  Fixture fixture(kProfile);
  const absl::StatusOr<Report> report = fixture.Bind("partner={}&partner.secrets[HIDDEN]=1");
  ASSERT_EQ(report->violations().size(), 1);
  EXPECT_THAT(Text(report->violations()[0].ToProto()), ::testing::Not(HasSubstr("HIDDEN")));
}

TEST(BinderTest, ChecksTheNamesThatCodeAdds) {
  Fixture fixture(kProfile, Engine::Builder()
                                .AddRule("t.Plaice.city", {})
                                .AddRule("t.Place.city", {})
                                .AddRule("other.A.b", {}));
  EXPECT_THAT(fixture.engine().Check({&fixture.type()}), ElementsAre(HasSubstr("t.Plaice.city")));

  const auto none = [](const ValueType&, const Value&) { return FormatterPtr(); };
  const Fixture formatted(
      kProfile, Engine::Builder().SetConversions(
                    *ConversionService::Builder().AddOptionFormatter("t.unti", none).Build()));
  EXPECT_THAT(formatted.SchemaErrors(), HasSubstr("t.unti"));
}

TEST(BinderTest, BindsProto2) {
  Fixture fixture(R"(
    enum E { FIVE = 5; SIX = 6; }
    message T {
      required int32 id = 1;
      optional string name = 2 [default = "none"];
      repeated E choices = 3;
      repeated group Row = 4 { optional sint32 n = 5; }
      optional T next = 6;
    })",
                  {}, "proto2");
  EXPECT_EQ(fixture.Outcome("id=0&name=&choices[1]=six&row[1].n=-2"),
            "id: 0 name: '' choices: [FIVE, SIX] Row { } Row { n: -2 }");
  EXPECT_EQ(fixture.Outcome("choices=7"), " => choices[0]:typeMismatch id:NotNull");
  EXPECT_EQ(fixture.Outcome("id=1&next={}"), "id: 1 next { } => next.id:NotNull");
}

std::string Repeat(const std::string& text, size_t times) {
  return absl::StrJoin(std::vector(times, text), "");
}

TEST(LimitsTest, Depth) {
  Fixture fixture(kProfile);
  const auto bind = [&](size_t depth) {
    return Brief(fixture.Bind(Repeat("partner.", depth - 1) + "age=1"));
  };
  EXPECT_EQ(bind(100), "");
  EXPECT_EQ(bind(101), "RESOURCE_EXHAUSTED");
  EXPECT_THAT(Messages(fixture.Bind(Repeat("partner.", 1000) + "age=1")),
              HasSubstr("limit of 100 (max_depth)"));
}

TEST(LimitsTest, DepthThroughMapsIsNotHalved) {
  Fixture fixture("message T { map<string, T> m = 1; int32 n = 2 [RULE = {max: 0}]; }");
  EXPECT_EQ(fixture.Bind(Repeat("m[k].", 99) + "n=1")->violations().size(), 1);
}

TEST(LimitsTest, KeysAndParts) {
  Fixture fixture(kProfile);
  for (const char* part : {"&tags=", ","}) {
    EXPECT_EQ(Brief(fixture.Bind("tags=a" + Repeat(part, 99999))), "");
    EXPECT_THAT(Messages(fixture.Bind("tags=a" + Repeat(part, 100000))), HasSubstr("100000 keys"));
  }
}

TEST(LimitsTest, ALongKeyCountsForEachPart) {
  Fixture fixture("message T { map<string, T> by = 1; repeated int32 n = 2; }");
  const std::string key = "by[" + std::string(100000, 'k') + "].n=";
  EXPECT_TRUE(fixture.Bind(key + Repeat("1,", 600) + "1").ok());
  EXPECT_THAT(fixture.Bind(key + Repeat("1,", 700) + "1").status().message(),
              HasSubstr("max_input_bytes"));
  BindOptions options;
  options.want_field_texts = true;
  const std::string json = R"({"n":[)" + Repeat("1,", 700) + "1]}";
  EXPECT_THAT(fixture.Bind(key.substr(0, key.size() - 3) + "=" + json, options).status().message(),
              HasSubstr("max_input_bytes"));
}

TEST(LimitsTest, Bytes) {
  Fixture fixture(kProfile);
  EXPECT_EQ(Brief(fixture.Bind("phone=" + std::string((4 << 20) - 5, 'x'))), "");
  EXPECT_THAT(Messages(fixture.Bind("phone=" + std::string((4 << 20) - 4, 'x'))),
              HasSubstr("max_input_bytes"));
}

TEST(LimitsTest, GapsAddUpOverOneCall) {
  Fixture fixture(kProfile);
  EXPECT_EQ(Brief(fixture.Bind("tags[1000]=a&numbers[24]=1")), "");
  EXPECT_EQ(Brief(fixture.Bind("numbers[25]=1&tags[1000]=a")), "numbers:invalidPath");
  EXPECT_THAT(Messages(fixture.Bind("tags[1025]=a")), HasSubstr("limit of 1024"));
}

TEST(LimitsTest, NoRuleRunsOnceFailuresGoUncollected) {
  Limits limits;
  limits.max_violations = 1;
  Fixture fixture("message T { int32 a = 1; int32 b = 2 [RULE = {min: 1}]; }",
                  Engine::Builder().SetLimits(limits));
  EXPECT_EQ(fixture.Bind("a=x&b=x")->omitted(), 1);
}

TEST(LimitsTest, ViolationsAreCappedAndTheRestCounted) {
  Limits limits;
  limits.max_violations = 3;
  limits.max_rejected_length = 4;
  Fixture fixture(kProfile, Engine::Builder().SetLimits(limits));
  const auto report = fixture.Bind("numbers=ääääää,b,c,d,e");
  EXPECT_EQ(Brief(report),
            "numbers[0]:typeMismatch numbers[1]:typeMismatch numbers[2]:typeMismatch");
  EXPECT_EQ(report->omitted(), 2);
  EXPECT_EQ(report->violations()[0].rejected_value(), "äää…");
  limits.max_depth = 1001;
  EXPECT_THAT(Engine::Builder().SetLimits(limits).Build().status().ToString(),
              HasSubstr("max_depth"));
}

}  // namespace

}  // namespace protobind::test
