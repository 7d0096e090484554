// The locale-independent forms of numbers and times, and the names of locales and zones.

#include <optional>
#include <random>
#include <string>

#include "absl/strings/str_join.h"
#include "gtest/gtest.h"
#include "protobind/text/internal/bounded_cache.h"
#include "protobind/text/internal/decimal.h"
#include "protobind/text/internal/locales.h"
#include "protobind/text/internal/number_text.h"
#include "protobind/text/internal/time_text.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

TEST(DecimalTest, KeepsItsDigitsAndComparesExactly) {
  EXPECT_EQ(Decimal::Parse("-012.50")->ToString(), "-12.50");
  EXPECT_EQ(Decimal::Parse("1e-3")->ToString(), "0.001");
  EXPECT_EQ(Decimal::Of(0.1F)->ToString(), "0.1");
  EXPECT_EQ(Compare(*Decimal::Parse("1e2"), *Decimal::Parse("100.0")), 0);
  EXPECT_LT(Compare(*Decimal::Parse("-1.01"), *Decimal::Parse("-1")), 0);
  EXPECT_EQ(Decimal::Parse("-9223372036854775808")->ToInt64(), INT64_MIN);
  for (const char* text : {"9223372036854775808", "1.5", "1e999999999"})
    EXPECT_FALSE(Decimal::Parse(text)->ToInt64()) << text;
  for (const char* text : {"", ".", "1e", "1 ", "+-1"}) EXPECT_FALSE(Decimal::Parse(text)) << text;
}

TEST(NumberTextTest, RefusesWhatWouldChange) {
  EXPECT_EQ(ParseInteger<int32_t>("-١٢"), -12);
  EXPECT_FALSE(ParseInteger<uint32_t>("-0") || ParseInteger<int32_t>("0x-1") ||
               ParseInteger<int32_t>("+-1"));
  EXPECT_FALSE(ParseFloat("1e39") || ParseFloat("1e-60") || ParseDouble("1.5f") ||
               ParseDouble("inf"));
  EXPECT_EQ(ParseDouble("0e5"), 0);
}

TEST(TimeTextTest, Durations) {
  const auto read = [](const char* text) {
    const auto duration = ParseDuration(text);
    return duration ? PrintDuration(*duration) : "none";
  };
  EXPECT_EQ(read("1h 30m"), "5400s");
  EXPECT_EQ(read("-250ms"), "-0.250s");
  EXPECT_EQ(read("P1DT0.5S"), "86400.500s");
  for (const char* text : {"5", "", "P", "PT", "P1M", "PT1S1H", "0.1ns", "1e3s", "315576000001s"})
    EXPECT_EQ(read(text), "none") << text;
}

TEST(TimeTextTest, Instants) {
  const auto read = [](const char* text, const char* zone) {
    const auto fields = ParseIso(text);
    const auto instant = fields ? ToInstant(*fields, *LoadZone(zone)) : std::nullopt;
    return instant ? PrintTimestamp(*instant) : "none";
  };
  EXPECT_EQ(read("2025-03-09t1:30:00.25+0530", "UTC"), "2025-03-08T20:00:00.250Z");
  EXPECT_EQ(read("2025-10-26 02:30", "Europe/Berlin"), "2025-10-26T00:30:00Z");
  // That day had no midnight.
  EXPECT_EQ(read("2018-11-04", "America/Sao_Paulo"), "2018-11-04T03:00:00Z");
  for (const char* text : {"2025-03-30T02:30", "2025-02-29", "0000-01-01", "2025-01-01T24:00",
                           "2025-01-01T00:00:00.0000000001Z", "0001-01-01"}) {
    EXPECT_EQ(read(text, "Europe/Berlin"), "none") << text;
  }
}

TEST(LocalesTest, Names) {
  EXPECT_EQ(absl::StrJoin(*ParseLocaleList("fr;q=0.5, de_ch.UTF-8, xx, en;q=0, *;q=0.1"), " "),
            "de-CH fr");
  for (const char* name : {"xx", "de-XQ1", "en-Abcd", "../en"})
    EXPECT_FALSE(ParseLocaleList(name).ok()) << name;
  for (const char* name : {"Mars/Olympus", "localtime", "../zoneinfo/UTC"})
    EXPECT_FALSE(LoadZone(name).ok()) << name;
}

TEST(LocalesTest, AcceptLanguageLists) {
  const std::pair<const char*, const char*> cases[] = {
      // The examples of RFC 9110 and RFC 4647.
      {"da, en-gb;q=0.8, en;q=0.7", "da en-GB en"},
      {"*, ja-JP", "ja-JP"},
      // Weights.
      {"de;q=0.5, *;q=0.9", "en-US de"},
      {"de;q=0.5, *", "en-US de"},
      {"*;q=0.5,fr;q=0.2,de", "de en-US fr"},
      {"de;q=0.5, *;q=0.5", "de"},
      {"de;q=0.5, *;q=0", "de"},
      {"de;q=0.5, en;q=0.1, *", "de en"},
      {"de;q=0.5, en;q=0, *", "de"},
      {"fr, de;q=7", "fr de"},
      {" ,FR\t;\tQ=0.001,, de ;q=1.000", "de fr"},
      {"*", ""},
      // What programs append to a header stays the last resort.
      {"pt-BR,de;q=0.9,*", "pt-BR de"},
      {"de;q=0.5,*;q=0.9,*", "en-US de"},
      {"xx,*", ""},
      {",*", ""},
      // Lookup drops what it does not know from a range's end.
      {"de-XY, fr;q=0.5", "de fr"},
      {"de-Abcd-CH;q=0.9, fr-*;q=0.5", "de fr"},
      {"de-CH-x,*", "de-CH"},
      {"de-XY;q=0, fr", "fr"}};
  for (const auto& [list, expected] : cases)
    EXPECT_EQ(absl::StrJoin(ParseLocaleList(list).value(), " "), expected) << list;
}

TEST(BoundedCacheTest, NeverHoldsMoreThanItsCapacity) {
  BoundedCache<int, 4> cache;
  for (int i = 0; i < 100; ++i) {
    EXPECT_EQ(*cache.Find(std::to_string(i), [&] { return absl::StatusOr<int>(i); }), i);
    EXPECT_LE(cache.size(), 4);
  }
}

TEST(Utf8Test, WordsAgreeWithCodePoints) {
  std::mt19937 random(1);
  const char* const rare[] = {"é", "€", "😀", "\x80", "\xC3", "\xED\xA0\x80"};
  for (int i = 0; i < 20000; ++i) {
    std::string text;
    for (size_t left = random() % 30; left > 0; --left)
      text += random() % 16 != 0 ? "a" : rare[random() % std::size(rare)];
    size_t count = 0;
    bool ascii = true;
    bool valid = true;
    for (size_t position = 0; position < text.size(); ++count) {
      const char32_t next = NextCodePoint(text, position);
      ascii &= next < 0x80;
      valid &= next != kInvalidCodePoint;
    }
    ASSERT_EQ(IsAscii(text), ascii) << text;
    ASSERT_EQ(IsValidUtf8(text), valid) << text;
    ASSERT_TRUE(!valid || CountCodePoints(text) == count) << text;
  }
}

TEST(Utf8Test, MakesTextSafeToShow) {
  EXPECT_EQ(EscapeControls("a\n\x1B[m\xE2\x80\xAE\xFFé"), "a\\n\\u001B[m\\u202E\\xFFé");
  EXPECT_EQ(Excerpt("\xFF"
                    "bcd",
                    3),
            "\uFFFDb…");
  EXPECT_EQ(StripSpace("\u00A0a b\u3000\n"), "a b");
}

}  // namespace

}  // namespace protobind::internal
