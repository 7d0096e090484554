#include <random>
#include <set>
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/cel/rules.h"

namespace protobind::internal {
namespace {

using ::testing::EndsWith;

std::string Repeat(absl::string_view text, int times) {
  std::string repeated;
  for (int i = 0; i < times; ++i) absl::StrAppend(&repeated, text);
  return repeated;
}

cel_test::Subject LargeSubject() {
  cel_test::Subject subject;
  subject.set_name(std::string(1000000, 'a'));
  for (int i = 0; i < 50000; ++i) {
    subject.add_numbers(i);
    subject.add_words(absl::StrCat("w", i));
    (*subject.mutable_scores())[absl::StrCat("w", i)] = i;
  }
  subject.mutable_child()->set_name(subject.name());
  EXPECT_TRUE(subject.mutable_any()->PackFrom(subject.child()));
  return subject;
}

TEST(LimitsTest, Length) {
  const std::string longest = "true" + std::string(16380, ' ');
  EXPECT_EQ(Outcome(longest, cel_test::Subject()), "true");
  EXPECT_EQ(Outcome(longest + " ", cel_test::Subject()),
            "mistake: the expression is longer than 16384 bytes");
}

TEST(LimitsTest, Nesting) {
  const cel_test::Subject subject;
  EXPECT_EQ(Outcome(Repeat("(", 99) + "true" + Repeat(")", 99), subject), "true");
  EXPECT_EQ(Outcome(Repeat("false || ", 1500) + "true", subject), "true");
  for (const char* step : {"(", "[", "{1:", "!", "-", "f(", "1+", "a.", "a[", "a?a:", "A{a:"}) {
    EXPECT_THAT(Outcome(Repeat(step, 4000) + "a", subject), EndsWith("nested more than 100 deep"))
        << step;
  }
  EXPECT_EQ(Outcome(Repeat("[1].all(x, ", 30) + "true" + Repeat(")", 30), subject), "true");
  EXPECT_THAT(Outcome(Repeat("[1].all(x, ", 31) + "true" + Repeat(")", 31), subject),
              EndsWith("more than 32 variables are in scope"));
}

TEST(LimitsTest, ATypeThatDoublesStaysSmall) {
  EXPECT_EQ(
      Outcome("[1]" + Repeat(".map(x, {x: x})", 80) + ".size() == 1 || true", cel_test::Subject()),
      "true");
}

TEST(LimitsTest, ADeepValueIsAnError) {
  cel_test::Subject subject;
  cel_test::Subject* last = &subject;
  for (int i = 0; i < 200; ++i) last = last->mutable_child();
  EXPECT_THAT(Outcome("this == this", subject), EndsWith("a value is nested too deeply"));
}

TEST(LimitsTest, EachKindOfWorkIsCharged) {
  const cel_test::Subject subject = LargeSubject();
  for (const char* work : {"this.numbers.all(m, m >= 0)",
                           "!(-1 in this.numbers)",
                           "this.numbers == this.numbers",
                           "this.numbers.unique()",
                           "size(this.numbers + this.numbers) > 0",
                           "size(this.name) > 0",
                           "this.name <= this.name",
                           "!this.name.contains('b')",
                           "this.name.matches('^a*$')",
                           "!''.matches(this.words[n] + '\\\\pL')",
                           "this.name + 'a' != ''",
                           "this.name.reverse() != ''",
                           "this.name.replace('a', this.name) != ''",
                           "this.name.split('') != []",
                           "this.words.join(this.name) != ''",
                           "'%s'.format([this.numbers]) != ''",
                           "!this.name.isUri()",
                           "this.child == this.child",
                           "has(this.any.name)",
                           "Subject{child: this.child} != null",
                           "!(this.name in this.scores)"}) {
    // Nor can a term that decides hide the exhaustion.
    EXPECT_EQ(Outcome(absl::StrCat("this.numbers.all(n, ", work, ") || true"), subject),
              "exhausted")
        << work;
  }
}

TEST(LimitsTest, ValuesThatDoubleAreStopped) {
  const cel_test::Subject subject;
  for (const std::string& source :
       {"['a']" + Repeat(".map(x, x + x)", 60) + "[0]",
        "[[1]]" + Repeat(".map(x, x + x)", 60) + " == []",
        "[1]" + Repeat(".map(x, [x, x])", 40) + ".all(x, x == x)",
        "[1]" + Repeat(".map(x, [x, x])", 40) + ".all(x, has(Subject{json: x}.json))",
        "'%s'.format([1]" + Repeat(".map(x, [x, x])", 40) + ")"}) {
    EXPECT_EQ(Outcome(source, subject), "exhausted") << source;
  }
}

TEST(LimitsTest, LinearWorkOnALargeMessageFits) {
  const cel_test::Subject subject = LargeSubject();
  for (const char* source :
       {"this.words.unique()", "this.words.all(w, this.scores[w] >= 0)",
        "this.name.matches('^a+$')", "this.name.lastIndexOf(this.name.substring(500000) + 'b') < 0",
        "this.words.all(w, w.matches(this.child.label))"}) {
    EXPECT_EQ(Outcome(source, subject), "true") << source;
  }
}

TEST(LimitsTest, TheBudgetIsReducedUntilItIsExhausted) {
  ExpressionScope scope;
  scope.message = cel_test::Subject::descriptor();
  const auto rule = RuleExpression::Compile("this.start <= this.end", scope).value();
  const ResolvedContext context;
  Evaluation evaluation{context, 12};
  InlineScratch<64> scratch;
  const auto run = [&] {
    rule->Holds(SubjectOf(scope, cel_test::Subject::default_instance(), nullptr, -1, scratch),
                evaluation);
    return evaluation.error;
  };
  EXPECT_TRUE(run().ok());
  EXPECT_EQ(evaluation.budget, 7);
  EXPECT_TRUE(run().ok());
  EXPECT_TRUE(absl::IsResourceExhausted(run()));
  EXPECT_TRUE(absl::IsResourceExhausted(run()));
}

// Small and large maps are sorted in different ways, and unique() hashes.
TEST(LimitsTest, SortingAndHashingAgreeWithPlainSearches) {
  std::mt19937 random(8);
  for (int i = 0; i < 200; ++i) {
    cel_test::Subject subject;
    std::set<std::string> keys;
    for (int left = i % 20; left > 0; --left) {
      const std::string key = absl::StrCat(random() % 60);
      keys.insert(key);
      subject.add_words(key);
      (*subject.mutable_scores())[key] = std::stoi(key);
    }
    EXPECT_EQ(Outcome("this.scores.map(k, k) == this.scores.map(k, string(this.scores[k])) && "
                      "this.words.all(w, w in this.scores) && !('' in this.scores)",
                      subject),
              "true");
    EXPECT_EQ(Outcome("this.words.unique()", subject),
              static_cast<int>(keys.size()) == subject.words_size() ? "true" : "false");
  }
}

}  // namespace
}  // namespace protobind::internal
