#include "protobind/text/internal/encoding.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace protobind::internal {
namespace {

using ::testing::HasSubstr;

template <typename Unit>
std::string Bytes(const std::basic_string<Unit>& units, bool big_endian) {
  std::string bytes;
  for (const Unit unit : units) {
    for (size_t i = 0; i < sizeof unit; ++i) {
      bytes.push_back(static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i)));
    }
  }
  return bytes;
}

std::string Decoded(absl::string_view bytes, absl::string_view encoding = "") {
  const absl::StatusOr<std::string> text = DecodeText(bytes, encoding);
  return text.ok() ? *text : absl::StrCat("error: ", text.status().message());
}

TEST(DecodeText, FindsEachUnicodeFormWithOrWithoutItsMark) {
  const std::string text = "名前,一\nZoë,😀\n";
  EXPECT_EQ(Decoded(text), text);
  EXPECT_EQ(Decoded("\xEF\xBB\xBF" + text), text);
  for (const bool big_endian : {false, true}) {
    for (const int start : {0, 1}) {
      const std::u16string utf16 = std::u16string(u"\uFEFF名前,一\nZoë,😀\n").substr(start);
      const std::u32string utf32 = std::u32string(U"\uFEFF名前,一\nZoë,😀\n").substr(start);
      EXPECT_EQ(Decoded(Bytes(utf16, big_endian)), text);
      EXPECT_EQ(Decoded(Bytes(utf16, big_endian), "utf-16"), text);
      EXPECT_EQ(Decoded(Bytes(utf32, big_endian)), text);
    }
  }
}

TEST(DecodeText, ReadsWindows1252AndNamedEncodings) {
  EXPECT_EQ(Decoded("Zo\xEB \x80 \x93j\xE4\xE4\xE4\xE4r\x94"), "Zoë € “jäääär”");
  EXPECT_EQ(Decoded("\xCC\xEE\xF1\xEA\xE2\xE0", "cp1251"), "Москва");
  EXPECT_EQ(Decoded("\x95\x5C", "Shift_JIS"), "表");
  EXPECT_EQ(Decoded("\xEF\xBB\xBFZoë", "latin1"), "Zoë");
  EXPECT_EQ(Decoded(""), "");
}

TEST(DecodeText, TakesAStrayZeroByteForNoWideForm) {
  const std::string text("a=1\nb=x\0y\nc=3\n", 14);
  EXPECT_EQ(Decoded(text), text);
}

TEST(DecodeText, RefusesWhatItWouldMisread) {
  EXPECT_THAT(Decoded("a\n\xCC\xEE\xF1\xEA\xE2\xE0"), HasSubstr("line 2: the text is neither"));
  EXPECT_THAT(Decoded("\x83N\x83K"), HasSubstr("neither"));
  EXPECT_THAT(Decoded("Jos\x8E"), HasSubstr("neither"));
  EXPECT_THAT(Decoded("Zoë\nJosé\nZo\xEB\n"), HasSubstr("line 3: byte 0xeb is not valid UTF-8"));
  EXPECT_THAT(Decoded("Zo\xEB\nJos\xE9\nZoë\n"), HasSubstr("line 3: the text is neither"));
  EXPECT_THAT(Decoded("Zo\xEB", "utf8"), HasSubstr("not valid UTF-8"));
  EXPECT_THAT(Decoded(Bytes(std::u16string{0xFEFF, 0xD800, 'a'}, true)), HasSubstr("not valid"));
  EXPECT_THAT(Decoded("\xFF\xFEx"), HasSubstr("not valid UTF-16LE"));
  EXPECT_THAT(Decoded("a", "../klingon"), HasSubstr("unknown encoding"));
}

TEST(TextDecoder, GivesTheSameTextWhereverThePiecesEnd) {
  const std::string padding(100, 'a');
  for (const std::string& bytes :
       {padding + "é😀" + padding + "€😀", padding + "\xE9t\xE9" + padding + "\x80",
        Bytes(u"\uFEFF" + std::u16string(100, 'a') + u"😀é", false)}) {
    for (size_t piece = 1; piece < 9; ++piece) {
      TextDecoder decoder = *TextDecoder::Create();
      std::string text;
      for (size_t start = 0; start < bytes.size(); start += piece) {
        ASSERT_TRUE(decoder.Decode(bytes.substr(start, piece), false, text).ok());
      }
      ASSERT_TRUE(decoder.Decode("", true, text).ok());
      EXPECT_EQ(text, Decoded(bytes));
    }
  }
}

}  // namespace
}  // namespace protobind::internal
