#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "google/protobuf/descriptor.pb.h"
#include "google/protobuf/text_format.h"
#include "google/protobuf/util/message_differencer.h"
#include "gtest/gtest.h"
#include "legacy.pb.h"
#include "protobind/json.h"
#include "sample.pb.h"

namespace protobind::test {
namespace {

namespace pb = ::google::protobuf;
using ::testing::HasSubstr;
using ::testing::StartsWith;
using ::tests::json::Legacy;
using ::tests::json::Sample;
using Cases = std::vector<std::pair<std::string, std::string>>;

// Each case is JSON, and the message in text format.
template <typename Message = Sample>
void ExpectRead(const Cases& cases) {
  for (const auto& [json, text] : cases) {
    const absl::StatusOr<std::string> bytes = JsonToBytes(json, *Message::descriptor());
    EXPECT_EQ(bytes.status(), absl::OkStatus()) << json;
    Message read;
    Message expected;
    pb::TextFormat::Parser parser;
    parser.AllowPartialMessage(true);
    ASSERT_TRUE(parser.ParseFromString(text, &expected)) << text;
    ASSERT_TRUE(read.ParsePartialFromString(bytes.value_or(""))) << json;
    EXPECT_TRUE(pb::util::MessageDifferencer::Equals(read, expected))
        << json << " gave " << read.ShortDebugString();
  }
}

template <typename Message = Sample>
std::string ErrorOf(const std::string& json) {
  const absl::Status status = JsonToBytes(json, *Message::descriptor()).status();
  EXPECT_TRUE(absl::IsInvalidArgument(status)) << json << " gave " << status;
  return std::string(status.message());
}

// Each case is JSON of one line, and how its error starts after the line.
template <typename Message = Sample>
void ExpectRefused(const Cases& cases) {
  for (const auto& [json, error] : cases) {
    EXPECT_THAT(ErrorOf<Message>(json), StartsWith("line 1: " + error)) << json;
  }
}

std::string Repeat(const std::string& text, int count) {
  std::string repeated;
  for (int i = 0; i < count; ++i) repeated += text;
  return repeated;
}

TEST(JsonReader, KeepsEveryDigitOfAnInteger) {
  ExpectRead({
      {R"({"i32":"1e2","u32":1.0,"s32":-25e1,"x32":"1200e-2"})", "i32:100 u32:1 s32:-250 x32:12"},
      {R"({"i64":9007199254740993.0})", "i64: 9007199254740993"},
      {R"({"i64":-9.223372036854775808e18})", "i64: -9223372036854775808"},
      {R"({"u64":1.8446744073709551615e19,"u32":-0})", "u64: 18446744073709551615"},
  });
  const std::string whole = "must be a whole number from ";
  ExpectRefused({
      {R"({"i32":1.5})", "i32: " + whole + R"(-2147483648 to 2147483647 (got "1.5"))"},
      {R"({"i32":1.00000000000000000001})", "i32: " + whole},
      {R"({"i32":2147483648})", "i32: " + whole},
      {R"({"i32":1e999999999})", "i32: " + whole},
      {R"({"u32":-1})", "u32: " + whole + "0"},
      {R"({"i64":"9223372036854775808"})", "i64: " + whole},
      {R"({"u64":18446744073709551616})", "u64: " + whole},
      {R"({"i32":""})", "i32: " + whole},
      {R"({"i32":" 1"})", "i32: " + whole},
      {R"({"i32":true})", "i32: must be a number, not a boolean"},
  });
}

TEST(JsonReader, RoundsOnlyAFractionOrAnExponent) {
  ExpectRead({
      {R"({"f32":3.141592653589793,"f64":0.10000000000000001})", "f32: 3.1415927 f64: 0.1"},
      {R"({"f32":3.4028235e38,"f64":5e-324})", "f32: 3.4028234e38 f64: 5e-324"},
      {R"({"f32":1234568000.0,"f64":123456789012345680000})",
       "f32: 1234567936 f64: 1.2345678901234568e20"},
      {R"({"f32":"-Infinity","f64":9007199254740992})", "f32: -inf f64: 9007199254740992"},
  });
  ExpectRefused({
      {R"({"f64":9007199254740993})", "f64: would lose digits as a double"},
      {R"({"f32":"16777217.0"})", "f32: would lose digits as a float"},
      {R"({"object":{"id":12345678901234567891}})", R"(object["id"]: would lose digits)"},
      {R"({"f32":3.5e38})", "f32: must be a number that a float can hold"},
      {R"({"f32":1e-60})", "f32: must be a number that a float can hold"},
      {R"({"value":1e400})", "value: must be a number that a double can hold"},
      {R"({"f64":NaN})", "f64: NaN and Infinity are no JSON numbers"},
  });
}

TEST(JsonReader, ReadsWellKnownTypes) {
  ExpectRead({
      {R"({"at":"1970-01-01T01:00:01.5+01:00"})", "at { seconds: 1 nanos: 500000000 }"},
      {R"({"at":"0001-01-01T00:00:00Z"})", "at { seconds: -62135596800 }"},
      {R"({"wait":"-0.000000001s"})", "wait { nanos: -1 }"},
      {R"({"mask":"child.firstName,aBC"})", "mask { paths: ['child.first_name', 'a_b_c'] }"},
      {R"({"mask":"","boxed":0,"empty":{}})", "mask {} boxed {} empty {}"},
      {R"({"value":null,"nothing":null})", "value { null_value: 0 } nothing: 0"},
      {R"({"values":[null,[]],"lists":[[true]]})",
       "values { null_value: 0 } values { list_value {} } lists { values { bool_value: true } }"},
      {R"({"notes":{"1":null}})", "notes { key: 1 value { null_value: 0 } }"},
      {R"({"i32":null,"child":null,"numbers":null,"labels":null,"at":null,"values":null})", ""},
      {R"({"word":null,"count":0,"maybe":0})", "count: 0 maybe: 0"},
  });
  ExpectRead<pb::Value>({{R"( "a" )", "string_value: 'a'"}, {"null", "null_value: 0"}});
  ExpectRefused({
      {R"({"at":"2025-02-30T00:00:00Z"})", "at: must be a time"},
      {R"({"at":"2025-01-01T00:00:00"})", "at: must be a time"},
      {R"({"at":"2025-01-01T00:00:00.0000000001Z"})", "at: must be a time"},
      {R"({"at":"0001-01-01T00:00:00+01:00"})", "at: must be a time"},
      {R"({"wait":"315576000001s"})", "wait: must be a duration"},
      {R"({"wait":"1m"})", "wait: must be a duration"},
      {R"({"wait":1})", "wait: must be a string, not a number"},
      {R"({"mask":"a(b"})", "mask: must be paths"},
      {R"({"data":"a"})", "data: must be base64"},
      {"null", "must be an object, not null"},
  });
}

TEST(JsonReader, ReadsAnAnyUnderAnyPrefixAndInAnyOrder) {
  ExpectRead({
      {R"({"any":{}})", "any {}"},
      {R"({"any":{"i32":1,"@type":"example.com/a/tests.json.Sample"}})",
       R"(any { type_url: "example.com/a/tests.json.Sample" value: "\010\001" })"},
      {R"({"any":{"value":{"value":"1s","@type":"/google.protobuf.Duration"},
                  "@type":"/google.protobuf.Any"}})",
       R"(any { type_url: "/google.protobuf.Any"
                value: "\n\031/google.protobuf.Duration\022\002\010\001" })"},
      {R"({"any":{"labels":{"@type":"a"},"@type":"type.googleapis.com/tests.json.Sample"}})",
       "any { [type.googleapis.com/tests.json.Sample] { labels { key: '@type' value: 'a' } } }"},
      {R"({"any":{"@type":"/google.protobuf.Empty","value":{}}})",
       "any { type_url: '/google.protobuf.Empty' }"},
  });
  ExpectRefused({
      {R"({"any":{"i32":1}})", R"(any: an Any needs the member "@type")"},
      {R"({"any":{"@type":"a/No"}})", "any: the @type names no message type"},
      {R"({"any":{"@type":"tests.json.Sample"}})", "any: the @type must be a URL"},
      {R"({"any":{"@type":"/tests.json.Sample","@type":"a"}})", "any: the @type is given twice"},
      {R"({"any":{"@type":"/google.protobuf.Duration","seconds":1}})", "any: a well-known type"},
  });
}

TEST(JsonReader, ReadsProto2) {
  ExpectRead<Legacy>({
      {R"({"part":{"size":0,"piece":[{"label":"a"},{}]}})",
       "Part { size: 0 Piece { label: 'a' } Piece {} }"},
      {R"({"[tests.json.extra]":7,"[tests.json.others]":[{"id":1}],"suit":4})",
       "[tests.json.extra]: 7 [tests.json.others] { id: 1 } suit: SUIT_HEARTS"},
      {R"({"bag":{"[tests.json.Token.token]":{"worth":2}}})",
       "bag { [tests.json.Token] { worth: 2 } }"},
  });
  ExpectRead({{R"({"shade":99,"shades":["-3","SHADE_DARK"]})", "shade: 99 shades: [-3, 1]"}});
  ExpectRefused<Legacy>({
      {R"({"suit":99})", R"(suit: must be a value of tests.json.Suit (got "99"))"},
      {R"({"packedSuits":[1,2]})", "packed_suits[1]: must be a value"},
      {R"({"hands":{"1":"2"}})", R"(hands["1"]: must be a value)"},
      {R"({"[tests.json.extra]":1,"[tests.json.extra]":1})", "[tests.json.extra]: is given twice"},
  });
}

TEST(JsonReader, TakesWhatProtobufsParserReadsWithoutLoss) {
  ExpectRead({
      {R"({text:'it\'s "a"', first_name:"b\v", 'numbers':[1,],})",
       R"(text: 'it\'s "a"' first_name: 'b\v' numbers: 1)"},
      {"\f{\"text\":\"a\n\tb\"}\v", R"(text: 'a\n\tb')"},
      {R"({"f64":1.,"f32":-.5,"i32":01.0})", "f64: 1 f32: -0.5 i32: 1"},
      {R"({"f64":"+.5","f32":"0x10","i32":"+007"})", "f64: 0.5 f32: 16 i32: 7"},
      {R"({"flag":"Yes","switches":{"0":"1"}})", "flag: true switches { key: false value: 1 }"},
      {R"({"numbers":0,"texts":"a","children":{},"values":1})",
       "numbers: 0 texts: 'a' children {} values { number_value: 1 }"},
      {R"({"data":"-_8"})", R"(data: '\373\377')"},
      {R"({"data":"+/\n8="})", R"(data: '\373\377')"},
      {R"({"at":{"seconds":1},"boxed":{"value":2},"list":{"values":[]},"mask":{"paths":"aB"}})",
       "at { seconds: 1 } boxed { value: 2 } list {} mask { paths: 'aB' }"},
      {R"({"at":"1970-1-1T0:0:1.0000000000-0:1","wait":"+1.s"})",
       "at { seconds: 61 } wait { seconds: 1 }"},
      {R"({"mask":"a_b,,c(dE,f(g)),m[\"K,\"].h"})",
       R"(mask { paths: ['a_b', 'c.d_e', 'c.f.g', 'm["K,"].h'] })"},
      {R"({"any":{"@type":"/google.protobuf.ListValue","values":[]}})",
       "any { type_url: '/google.protobuf.ListValue' }"},
  });
}

TEST(JsonReader, RefusesWhatWouldBeLost) {
  ExpectRefused({
      {R"({"numbers":[1,null]})", "numbers[1]: a list cannot hold null"},
      {R"({"boxedTexts":[null]})", "boxed_texts[0]: a list cannot hold null"},
      {R"({"labels":{"a":null}})", R"(labels["a"]: a map cannot hold null)"},
      {R"({"numbers":[[1]]})", "numbers[0]: a list cannot hold a list"},
      {R"({"children":[[]]})", "children[0]: a list cannot hold a list"},
      {R"({"i32":1,"text":"","i32":1})", "i32: is given twice"},
      {R"({"firstName":null,"first_name":"a"})", "first_name: is given twice"},
      {R"({"object":{"a":1,"\u0061":2}})", R"(object["a"]: the key is given twice)"},
      {R"({"slots":{"1":{},"2":{},"1.0":{}}})", R"(slots["1.0"]: the key is given twice)"},
      {R"({"word":"a","count":1})", "count: cannot be given with word, as both are in the oneof"},
      {R"({"text":"C:\data"})", "text: malformed JSON: a string has a malformed \\ escape"},
      {R"({"text":"\ud800"})", "text: malformed JSON: a string has a malformed \\ escape"},
      {R"({"text":"\udc00"})", "text: malformed JSON: a string has a malformed \\ escape"},
      {"{\"text\":\"\xff\"}", "text: the text is not UTF-8"},
      {R"({"i32":010})", "i32: malformed JSON: expected a value"},
      {"{}{}", "malformed JSON: more text follows"},
      {"", "malformed JSON: expected a value"},
  });
}

TEST(JsonReader, NamesTheLineThePathAndTheCause) {
  EXPECT_EQ(ErrorOf("{\r\n\"children\": [{},\n{\"shade\": \"SHADE_DRAK\"\n}]}"),
            R"(line 3: children[1].shade: must be a value of tests.json.Shade )"
            R"((got "SHADE_DRAK"); did you mean SHADE_DARK?)");
  EXPECT_EQ(ErrorOf("{\"any\":{\n\"fristName\":\n1,\n\"@type\":\"/tests.json.Sample\"}}"),
            R"(line 2: any: unknown member "fristName"; did you mean "firstName"?)");
  EXPECT_EQ(ErrorOf("{\"i32\":1,\n\"i32\":\n2\n}"), "line 2: i32: is given twice");
  EXPECT_EQ(ErrorOf<Legacy>(R"({"part":{"size_in_inches":1}})"),
            R"(line 1: part: unknown member "size_in_inches"; the nearest name is "size")");
  EXPECT_THAT(ErrorOf<Legacy>(R"({"[json.extra]":1})"), HasSubstr("[tests.json.extra]"));
  EXPECT_THAT(ErrorOf(R"({"\u001b[2J":1})"), HasSubstr(R"("\u001B[2J")"));
}

TEST(JsonReader, WithholdsOnlySensitiveValues) {
  const std::string whole = ": must be a whole number from -2147483648 to 2147483647";
  EXPECT_EQ(ErrorOf(R"({"pin":1,"i32":"x"})"), "line 1: i32" + whole + R"( (got "x"))");
  EXPECT_EQ(ErrorOf(R"({"pin":"secret"})"), "line 1: pin" + whole);
  EXPECT_EQ(ErrorOf(R"({"any":{"@type":"/tests.json.Sample","pin":"secret"}})"),
            "line 1: any.pin" + whole);
  EXPECT_EQ(ErrorOf(R"({"vault":{"secret":{"numbers":["secret"]}}})"),
            "line 1: vault.numbers[0]" + whole);
  EXPECT_EQ(ErrorOf(R"({"vault":{"a":{"secret":1}}})"), "line 1: vault: unknown member");
  EXPECT_EQ(ErrorOf(R"({"child":"{\"pin\":1234}"})"),
            "line 1: child: must be an object, not a string");
}

TEST(JsonReader, HoldsToTheLimits) {
  const auto code = [](const std::string& json, size_t max_depth) {
    JsonOptions options;
    options.limits.max_depth = max_depth;
    return JsonToBytes(json, *Sample::descriptor(), options).status().code();
  };
  const auto nest = [](const std::string& open, const std::string& close, int levels) {
    return Repeat(open, levels - 1) + "{}" + Repeat(close, levels - 1);
  };
  for (const auto& [open, close] :
       Cases{{R"({"child":)", "}"}, {R"({"children":[)", "]}"}, {R"({"slots":{"1":)", "}}"}}) {
    EXPECT_EQ(code(nest(open, close, 1000), 1000), absl::StatusCode::kOk);
    EXPECT_EQ(code(nest(open, close, 101), 100), absl::StatusCode::kResourceExhausted);
    EXPECT_EQ(code(nest(open, close, 100000), SIZE_MAX), absl::StatusCode::kResourceExhausted);
  }
  const std::string type_last = R"(,"@type":"/tests.json.Sample"})";
  EXPECT_EQ(code("{\"any\":" + nest("{\"any\":", type_last, 99) + "}", 100), absl::StatusCode::kOk);
  EXPECT_EQ(code(Repeat("{\"any\":", 100000), 100), absl::StatusCode::kResourceExhausted);
  EXPECT_EQ(code("{\"value\":" + Repeat("[", 100000), 100), absl::StatusCode::kResourceExhausted);
  EXPECT_EQ(code("{}" + std::string((4 << 20) - 2, ' '), 100), absl::StatusCode::kOk);
  EXPECT_EQ(code("{}" + std::string((4 << 20) - 1, ' '), 100),
            absl::StatusCode::kResourceExhausted);
  EXPECT_THAT(ErrorOf("{\"mask\":\"" + Repeat("a", 9999) + "(" + Repeat("b,", 9999) + ")\"}"),
              HasSubstr("must be paths"));
}

// Each pool is likely to lie where the one before it did. Its type is wide enough, and its members
// come in such an order, that the reader turns from searching for names to a table of them.
TEST(JsonReader, KeepsNothingOfAPool) {
  constexpr int kFields = 200;
  for (int round = 0; round < 10; ++round) {
    pb::FileDescriptorProto file;
    file.set_name("wide.proto");
    pb::DescriptorProto& wide = *file.add_message_type();
    wide.set_name("Wide");
    std::string scrambled;
    std::string ordered;
    for (int i = 0; i < kFields; ++i) {
      pb::FieldDescriptorProto& field = *wide.add_field();
      field.set_name(absl::StrCat("field_", i + round));
      field.set_number(i + 1);
      field.set_type(pb::FieldDescriptorProto::TYPE_INT32);
      const std::string member = absl::StrCat(i + round, "\":", i);
      scrambled = absl::StrCat(i % 2 == 0 ? "\"field_" : "\"field", member, ",", scrambled);
      absl::StrAppend(&ordered, i == 0 ? "" : ",", "\"field", member);
    }
    pb::DescriptorPool pool;
    const pb::Descriptor& type = *pool.BuildFile(file)->message_type(0);
    const absl::StatusOr<std::string> bytes = JsonToBytes("{" + scrambled + "}", type);
    EXPECT_EQ(BytesToJson(bytes.value_or(""), type).value_or(""), "{" + ordered + "}");
  }
}

}  // namespace
}  // namespace protobind::test
