// The fast checks against plain ones, on seeded random input.

#include <algorithm>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "protobind/path/internal/key_syntax.h"
#include "protobind/rules/internal/check.h"
#include "protobind/rules/internal/simple_matcher.h"
#include "unicode/utf8.h"

namespace protobind::internal {
namespace {

class FastPathTest : public ::testing::Test {
 protected:
  std::string Draw(const std::vector<const char*>& parts, size_t most) {
    std::string text;
    for (size_t i = random_() % (most + 1); i > 0; --i) text += parts[random_() % parts.size()];
    return text;
  }

  std::mt19937 random_{42};
};

TEST_F(FastPathTest, TheTableMatchesWhatRe2Does) {
  int tabled = 0;
  for (int round = 0; round < 40000; ++round) {
    const bool whole = round % 2 == 0;
    const std::string source =
        absl::StrCat(whole ? "" : "^",
                     Draw({"a",    "b",    "1",    "-",      ".", "\\.", "\\d",    "\\w",   "\\s",
                           "\\\\", "[ab]", "[^a]", "[a-c1]", "[", "]",   "[\\d-]", "(",     ")",
                           "(?:",  "(?i)", "|",    "*",      "+", "?",   "{2}",    "{0,2}", "{1,}",
                           "{0}",  "{",    "}",    ",",      "^", "$",   "(a|b1)", "é"},
                          6),
                     whole ? "" : "$");
    const auto pattern = Pattern::Compile(source, whole);
    if (!pattern.ok() || !SimpleMatcher::Compile(source, whole)) continue;
    ++tabled;
    for (int i = 0; i < 30; ++i) {
      const std::string text =
          Draw({"a", "a", "b", "b1", "1", "-", ".", "\n", " ", "é", "\\", ","}, 4);
      ASSERT_EQ((*pattern)->Matches(text), (*pattern)->MatchesByRe2(text))
          << source << " on " << text;
    }
  }
  EXPECT_GT(tabled, 5000);
}

TEST_F(FastPathTest, WordAtATimeUtf8AgreesWithIcu) {
  for (int round = 0; round < 50000; ++round) {
    const std::string text = round % 2 == 0
                                 ? Draw({"a", "abcdefg", "é", "€", "😀"}, 12)
                                 : Draw({"abcd", "\xC3", "\xA9", "\xED\xA0\x80", "\xF4\x90\x80\x80",
                                         "\xC0\x80", "\xE0\x9F\xBF", "é"},
                                        4);
    size_t count = 0;
    bool valid = true;
    const auto* bytes = reinterpret_cast<const uint8_t*>(text.data());
    for (int32_t i = 0, size = static_cast<int32_t>(text.size()); i < size; ++count) {
      UChar32 c = 0;
      U8_NEXT(bytes, i, size, c);
      valid &= c >= 0;
    }
    ASSERT_EQ(IsValidUtf8(text), valid) << text;
    if (!valid) continue;
    ASSERT_EQ(CountCodePoints(text), count);
    const uint64_t min = random_() % 12;
    const uint64_t max = random_() % 40;
    ASSERT_EQ(Passes(Check::Of(Check::Op::kCodePoints, min, max), ValueView::Text(text), {}),
              count >= min && count <= max);
  }
}

TEST_F(FastPathTest, WordAtATimeKeysAgreeWithByteAtATime) {
  for (int round = 0; round < 50000; ++round) {
    const std::string key = Draw({"a", "abcdefg", "/", "Z", "\\", "\xAE", ".", "[", "]"}, 6);
    const std::string other = key.substr(0, random_() % 20) + Draw({"a", "."}, 3);
    const auto difference = std::mismatch(key.begin(), key.end(), other.begin(), other.end());
    ASSERT_EQ(CommonPrefixLength(key, other), difference.first - key.begin());
    size_t end = 0;
    KeySegment segment;
    ReadSegment(key, end, segment);
    ASSERT_EQ(segment.text, key.substr(0, key.find_first_of(".[]")));
  }
}

TEST_F(FastPathTest, DistinctnessAgreesWithASet) {
  for (int round = 0; round < 5000; ++round) {
    std::vector<std::string> texts(random_() % 50);
    for (std::string& text : texts) text = Draw({"a", "b", "c", "d", "e", "0123456789"}, 30);
    std::vector<ValueView> views;
    for (const std::string& text : texts) views.push_back(ValueView::Text(text));
    ASSERT_EQ(AllDistinct(views, ValueKind::kString),
              std::set(texts.begin(), texts.end()).size() == texts.size());
  }
}

}  // namespace

}  // namespace protobind::internal
