#include <memory>
#include <random>
#include <string>
#include <vector>

#include "google/protobuf/dynamic_message.h"
#include "gtest/gtest.h"
#include "protobind/cel/internal/program.h"
#include "tests/cel/rules.h"

namespace protobind::internal {
namespace {

constexpr char kSubject[] = R"(
  start: 3 end: 7 count: 2 ratio: 0.5 name: "añb" data: "\001\377" color: RED size: LARGE
  numbers: [1, 2, 3] words: ["x", "secret", "Europe/Berlin", "("]
  scores { key: "b" value: 2 } scores { key: "a" value: 1 }
  child { start: 1 } children { name: "p" } children { name: "q" }
  at { seconds: 1234567890 nanos: 120000000 } wait { seconds: -90 nanos: -500000000 }
  any { [type.googleapis.com/cel_test.Subject] { start: 9 } }
  json { struct_value { fields { key: "k" value { list_value { values { number_value: 1 } } } } } }
)";

constexpr const char* kTruths[] = {
    // Literals.
    "0x1F == 31 && -9223372036854775808 < 0 && 18446744073709551615u > 0u && .5e1 == 5.0",
    R"('\x41\101\u00e9\U0001F431' == "AAé🐱" && r'\n'.size() == 2 && b'\xff'.size() == 1)",
    "'''a'\nb''' == 'a\\'\\nb' // A comment.",
    "[1, 2,] == [1, 2] && {'a': 1,}.a == 1 && {'a-b': 1}.`a-b` == 1 && {'for': 1}.for == 1",
    // Operators.
    "1 + 2 * 3 == 7 && 7 - 2 - 1 == 4 && -7 / 2 == -3 && -7 % 2 == -1 && 7u / 2u == 3u",
    "1.0 / 0.0 > 1e308 && -(1.5) == -1.5 && !!true && (false ? 1 : true ? 2 : 3) == 2",
    "'a' + this.name == 'aañb' && b'a' + b'b' == b'ab' && this.numbers + [4] == [1, 2, 3, 4]",
    "'a' < 'b' && b'a' <= b'a' && false < true",
    "this.count < this.start && this.ratio < 1 && -1 < this.count && this.count == 2",
    "2.0 in this.numbers && !(4u in this.numbers) && 1.0 in {1u: 0} && {1: 'a'}[1u] == 'a'",
    "dyn(1) != 'a' && [1] != dyn([1, 2]) && {1: 2} == dyn({1u: 2.0}) && 0.0 / 0.0 != 0.0 / 0.0",
    // An error or a wrong type gives way to a term that decides.
    "1 / 0 == 0 || true",
    "!(dyn(1) && false)",
    "[0, 1].exists(n, 1 / n == 1) && ![0, 2].all(n, 2 / n == 2)",
    // Macros.
    "this.numbers.all(n, n > 0) && this.numbers.exists_one(n, n == 2) && [].all(n, false)",
    "this.numbers.map(n, n * n) == [1, 4, 9] && this.numbers.map(n, n > 1, -n) == [-2, -3]",
    "this.scores.filter(k, this.scores[k] > 1) == ['b'] && this.scores.map(k, k) == ['a', 'b']",
    "[[1], [2]].all(n, n.all(n, n > 0) && n.size() == 1) && [1].all(this, .this.start > this)",
    "has(this.child) && !has(this.child.child) && has(this.scores.a) && !has(this.child.numbers)",
    // Messages.
    "this.limit != 1 && this.limit != 1.5 && !(this.limit in [1u]) && !(this.limit in {1u: 0})",
    "this.child.child.start == 0 && this.children[1].name == 'q' && dyn(this).child.start == 1",
    "this.limit == null && this.child.any == null && this.any.start == 9 && this.json.k[0] == 1",
    "this.color == Color.RED && this.size == Size.LARGE",
    "this.size == .cel_test.Subject.Size.LARGE",
    "this.child == Subject{start: 1} && this.child != Subject{end: 1} && this.any != this.child",
    "Subject{limit: 4}.limit == 4 && !has(Subject{limit: null}.limit)",
    "Subject{any: 1u}.any == 1u",
    "Subject{scores: {'a': 1}, json: [true, 1, b'a']}.json == [true, 1.0, 'YQ==']",
    "Subject{json: this.child}.json == {'start': 1} && google.protobuf.BoolValue{value: true}",
    "type(this) == Subject && type(1) == int && type(type(1)) == type && type(null) == null_type",
    // Conversions.
    "int(2.9) == 2 && int('-5') == -5 && uint('5') == 5u && double('1e2') == 100.0 && bool('t')",
    "string(1.5) + string(2u) + string(true) + string(b'x') == '1.52truex' && bytes('a') == b'a'",
    // Times.
    "string(this.at) == '2009-02-13T23:31:30.12Z' && string(this.wait) == '-90.5s'",
    "this.at + this.wait == timestamp('2009-02-14T00:29:59.62+01:00') && int(now) == 1700000000",
    "now - timestamp(1699999940) == duration('1m') && this.wait < duration('-1.5m')",
    "this.at.getFullYear() == 2009 && this.at.getMonth() == 1 && this.at.getDayOfWeek() == 5",
    "this.at.getDate('Asia/Tokyo') == 14 && this.at.getHours(this.words[2]) == 0",
    "this.at.getMinutes('-00:30') == 1 && this.at.getMilliseconds() == 120",
    "this.wait.getMinutes() == -1 && this.wait.getSeconds() == -90",
    // Strings.
    "size(this.name) == 3 && this.name.charAt(1) == 'ñ' && this.name.substring(1) == 'ñb'",
    "this.name.indexOf('b') == 2 && 'ñañ'.lastIndexOf('ñ') == 2 && 'ñañ'.lastIndexOf('ñ', 1) == 0",
    "this.name.reverse() == 'bña' && this.name.upperAscii() == 'AñB' && ' a\\u00a0'.trim() == 'a'",
    "this.name.replace('', '-') == '-a-ñ-b-' && 'aaa'.replace('a', 'bb', 2) == 'bbbba'",
    "this.name.split('') == ['a', 'ñ', 'b'] && 'a,b,'.split(',') == ['a', 'b', '']",
    "'a,b,c'.split(',', 2).join('+') == 'a+b,c' && ''.split(',') == [''] && ''.split('') == []",
    "this.name.matches('^a.b$') && 'xyz'.matches(this.words[0]) && !matches('a', 'b')",
    R"(strings.quote('a"\n') == '"a\\"\\n"')",
    "'%d %.1f %X %b %o%%'.format([-1, 2.25, 'z', 5u, 8]) == '-1 2.2 7A 101 10%'",
    "'%s'.format([[this.scores, null, this.wait]]) == '[{a: 1, b: 2}, null, -90.5s]'",
    R"('%s'.format([b'\xff\xff']) == '\ufffd')",
    // protovalidate's library.
    "(0.0 / 0.0).isNan() && (-1.0 / 0.0).isInf(-1) && !(1.0 / 0.0).isInf(-1) && !1.0.isInf()",
    "this.numbers.unique() && ![1, 1.0].unique() && ![0.0, -0.0].unique() && !['a', 'a'].unique()",
    "this.children.unique() && ![this.child, Subject{start: 1}].unique()",
    "![[{1: 2}], [{1: 2}]].unique()",
    "[0.0 / 0.0, 0.0 / 0.0].unique() && [9007199254740992, 9007199254740993].unique()",
    "'a.example'.isHostname() && 'a@b.example'.isEmail() && 'a.example:1'.isHostAndPort(true)",
    "'::1'.isIp() && !'::1'.isIp(4) && !'::1'.isIp(4294967302) && 'a:b'.isUri()",
    "'./a'.isUriRef()",
    "'192.0.2.1/24'.isIpPrefix(4) && !'192.0.2.1/24'.isIpPrefix(true)",
    "getField(this, 'start') == 3 && this.data.startsWith(b'\\x01')",
    "this.data.contains(b'\\xff')",
};

TEST(LanguageTest, HoldsOnGeneratedAndDynamicMessages) {
  const cel_test::Subject subject = SubjectOf(kSubject);
  pb::DynamicMessageFactory factory;
  const std::unique_ptr<pb::Message> dynamic(factory.GetPrototype(subject.GetDescriptor())->New());
  ASSERT_TRUE(dynamic->ParseFromString(subject.SerializeAsString()));
  for (const char* source : kTruths) {
    EXPECT_EQ(Outcome(source, subject), "true") << source;
    EXPECT_EQ(Outcome(source, *dynamic), "true") << source;
    EXPECT_EQ(Outcome(absl::StrCat("!(", source, "\n)"), subject), "false") << source;
  }
}

TEST(LanguageTest, TheLastOfAMapsRepeatedKeysCounts) {
  pb::DynamicMessageFactory factory;
  const std::unique_ptr<pb::Message> dynamic(
      factory.GetPrototype(cel_test::Subject::descriptor())->New());
  ASSERT_TRUE(
      dynamic->ParseFromString(SubjectOf("scores {key: 'a' value: 1}").SerializeAsString() +
                               SubjectOf("scores {key: 'a' value: 2}").SerializeAsString()));
  EXPECT_EQ(Outcome("this.scores == {'a': 2}", *dynamic), "true");
}

TEST(LanguageTest, AMistakeHasItsColumn) {
  const Example examples[] = {
      {"", "column 1: expected a value, but found the end"},
      {"1 2", "column 3: expected an operator, but found \"2\""},
      {"(true", "column 6: expected \")\", but found the end"},
      {"'é' = 1", "column 5: unexpected character \"=\""},
      {"true &&\n  'a", "line 2, column 3: the string has no closing quote"},
      {"'a\\ud800'", "column 3: invalid escape sequence"},
      {"'\xff'", "column 2: invalid UTF-8"},
      {"9223372036854775808 > 0", "column 1: the number is out of range"},
      {"while", "column 1: \"while\" is a reserved word"},
      {"this.?name", "column 6: optional values are not supported"},
      {"has(this)", "column 5: has() needs a field, as in has(this.name)"},
      {"[1].all(1, true)", "column 9: a macro's first argument must be the name of a variable"},
      {"that.start > 0", "column 1: unknown name \"that\""},
      {"this.strat > 0", "column 6: cel_test.Subject has no field \"strat\""},
      {"this.start.x", "column 12: int has no field \"x\""},
      {"this.start < this.name", "column 12: no overload for int < string"},
      {"this.name.isSku()", "column 11: unknown function string.isSku()"},
      {"true && this.start", "column 14: expected bool, but found int"},
      {"true ? 'a' : false", "column 6: the branches have different types, string and bool"},
      {"this.name.all(c, true)", "column 11: expected a list or a map, but found string"},
      {"Nothing{} == this", "column 1: unknown type \"Nothing\""},
      {"Subject{name: 1} == this", "column 9: the field \"name\" is string, not int"},
      {"Subject{end: 1, end: 2} == this", "column 17: the field \"end\" is given twice"},
      {"this.name.matches('(')", "column 19: invalid pattern: missing ): ("},
      {"this.wait < duration('1d')", "column 22: the string is not a duration such as 1h30m"},
      {"now.getHours('Mars') > 0",
       "column 14: unknown time zone \"Mars\"; give an IANA name, such as Europe/Berlin"},
      {"this.numbers", "column 1: a rule must give a bool or a string, not list<int>"},
  };
  for (const auto& [source, outcome] : examples) {
    EXPECT_EQ(Outcome(source, cel_test::Subject()), "mistake: " + outcome);
  }
}

TEST(LanguageTest, AnErrorHasItsColumnAndQuotesNoValue) {
  const Example examples[] = {
      {"1 / 0 == 1", "column 3: division by zero"},
      {"9223372036854775807 + this.end > 0", "column 21: integer overflow"},
      {"-9223372036854775808 % -1 == 0", "column 22: integer overflow"},
      {"this.count - 3u > 0u", "column 12: integer overflow"},
      {"this.numbers[-1] > 0", "column 13: the list has no such index"},
      {"this.scores[this.words[1]] > 0", "column 12: the map has no such key"},
      {"int(this.words[1]) > 0", "column 1: the string is not a whole number in range"},
      {"int('0x10') > 0", "column 1: the string is not a whole number in range"},
      {"uint(-0.5) > 0", "column 1: the number is out of range"},
      {"string(this.data)", "column 1: the bytes are not valid UTF-8"},
      {"getField(this, this.words[1])", "column 1: the message has no such field"},
      {"'a'.matches(this.words[3])", "column 5: the pattern is invalid or too large"},
      {"now.getHours(this.words[1]) > 0", "column 5: unknown time zone"},
      {"this.name.charAt(4)", "column 11: the index is outside the string"},
      {"this.limit > 0", "column 12: no overload for null_type > int"},
      {"[this, null][1].start > 0", "column 17: only a message or a map has fields"},
      {"{1: 1, 1u: 2}.size() > 0", "column 1: a map's key is repeated"},
      {"Subject{start: 1 + 2147483647} == this",
       "column 1: the value is out of the range of the field"},
      {"timestamp(253402300799) + duration('1s') > now",
       "column 25: the timestamp is out of range"},
      {"'%d'.format([this.name])",
       "column 6: a format clause does not suit the type of its argument"},
      {"dyn(this.start)", "the expression gave int, not a bool or a string"},
  };
  for (const auto& [source, outcome] : examples) {
    EXPECT_EQ(Outcome(source, SubjectOf(kSubject)), "error: " + outcome);
  }
}

// In a form, I, B and L stand for any int, bool and list.
std::string Generate(char type, int depth, std::mt19937& random) {
  const std::vector<std::string> ints = {"this.start", "this.end", "this.child.start",    "0",
                                         "1",          "-1",       "9223372036854775807", "(I + I)",
                                         "(I * I)",    "(I / I)",  "(B ? I : I)",         "L[I]",
                                         "size(L)"};
  const std::vector<std::string> bools = {"true",
                                          "false",
                                          "has(this.child)",
                                          "(this.start < this.end)",
                                          "(this.end >= 1)",
                                          "(this.count == 1)",
                                          "(this.limit != 1)",
                                          "(I < I)",
                                          "(I <= I)",
                                          "(I > I)",
                                          "(I >= I)",
                                          "(I == I)",
                                          "(I != I)",
                                          "(I < this.ratio)",
                                          "(B && B)",
                                          "(B || B)",
                                          "(I in L)",
                                          "L.all(x, x < I)",
                                          "L.exists(x, L.exists(y, x == y))",
                                          "string(I).matches('^-?1')"};
  const std::vector<std::string> lists = {"this.numbers", "[1, 0]",          "[I, I]",
                                          "(L + L)",      "L.map(x, x - I)", "L.filter(x, B)"};
  const std::vector<std::string>& forms = type == 'I' ? ints : type == 'B' ? bools : lists;
  std::string form;
  do {
    form = forms[random() % forms.size()];
  } while (depth == 0 && form.find_first_of("IBL") != form.npos);
  std::string source;
  for (const char c : form) {
    source += c == 'I' || c == 'B' || c == 'L' ? Generate(c, depth - 1, random) : std::string(1, c);
  }
  return source;
}

std::string Evaluate(const std::string& source, const cel_test::Subject& subject,
                     bool check_types) {
  cel::Environment environment;
  environment.variables = {{"this", cel::Type::OfMessage(*subject.GetDescriptor())}};
  environment.check_types = check_types;
  const auto program = cel::Program::Compile(source, environment).value();
  cel::Frame frame(program->schema(), kDefaultBudget);
  frame.variable(0) = cel::Val::Message(subject);
  const cel::Val result = program->Evaluate(frame);
  return result.is_error() ? program->Explain(result) : absl::StrCat(result.is_true());
}

// Unchecked, a program folds no constant, prepares no pattern and finds each field by name.
TEST(LanguageTest, WhatIsResolvedInAdvanceAgreesWithPlainEvaluation) {
  std::mt19937 random(5);
  const auto small = [&random] { return static_cast<int>(random() % 5) - 2; };
  for (int i = 0; i < 3000; ++i) {
    cel_test::Subject subject;
    subject.set_start(small());
    subject.set_end(small());
    subject.set_count(random() % 3);
    subject.set_ratio(static_cast<float>(small()) / 2);
    if (small() > 0) subject.mutable_child()->set_start(small());
    if (small() > 0) subject.mutable_limit()->set_value(small());
    while (small() < 2) subject.add_numbers(small());
    const std::string source = Generate('B', 3, random);
    ASSERT_EQ(Evaluate(source, subject, true), Evaluate(source, subject, false))
        << source << " on " << subject.ShortDebugString();
  }
}

}  // namespace
}  // namespace protobind::internal
