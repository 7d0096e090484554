#include "protobind/text/internal/encoding.h"

#include <unicode/ucnv.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

constexpr size_t kLongestCharacter = 4;
constexpr size_t kShortestSample = 64;
constexpr size_t kLongestSample = 65536;

struct Mark {
  absl::string_view bytes;
  absl::string_view encoding;
};
constexpr Mark kMarks[] = {{{"\xFF\xFE\0\0", 4}, "UTF-32LE"},
                           {{"\0\0\xFE\xFF", 4}, "UTF-32BE"},
                           {"\xFF\xFE", "UTF-16LE"},
                           {"\xFE\xFF", "UTF-16BE"},
                           {"\xEF\xBB\xBF", "UTF-8"}};

struct WideForm {
  absl::string_view encoding;
  size_t width;
  bool big_endian;
};
constexpr WideForm kWideForms[] = {
    {"UTF-32LE", 4, false}, {"UTF-32BE", 4, true}, {"UTF-16LE", 2, false}, {"UTF-16BE", 2, true}};

// How many units are ASCII characters, or 0 if the sample cannot be in this form. Text in any
// script has some, as its delimiters and line ends.
size_t CountAsciiUnits(absl::string_view sample, const WideForm& form) {
  size_t ascii = 0;
  size_t stray_line_feeds = 0;
  for (size_t start = 0; start + form.width <= sample.size(); start += form.width) {
    uint32_t unit = 0;
    for (size_t i = 0; i < form.width; ++i) {
      const size_t index = start + (form.big_endian ? i : form.width - 1 - i);
      unit = unit << 8 | static_cast<uint8_t>(sample[index]);
    }
    if (unit == 0 || unit > 0x10FFFF) return 0;
    ascii += unit < 0x80;
    stray_line_feeds += unit >= 0x80 && absl::StrContains(sample.substr(start, form.width), '\n');
  }
  const bool plausible = ascii * 32 >= sample.size() / form.width && ascii > stray_line_feeds * 2;
  return plausible ? ascii : 0;
}

// The unmarked UTF-16 or UTF-32 form that the sample is in, or nothing.
absl::string_view GuessWideEncoding(absl::string_view sample) {
  if (!absl::StrContains(sample, '\0')) return "";
  absl::string_view best;
  size_t most = 0;
  for (const WideForm& form : kWideForms) {
    if (const size_t count = CountAsciiUnits(sample, form); count > most) {
      best = form.encoding;
      most = count;
    }
  }
  return best;
}

bool LooksLikeUtf8(absl::string_view sample) {
  if (IsValidUtf8(sample)) return true;
  size_t good = 0;
  size_t bad = 0;
  for (size_t position = 0; position < sample.size();) {
    const char32_t code_point = NextCodePoint(sample, position);
    if (code_point >= 0x80) ++(code_point == kInvalidCodePoint ? bad : good);
  }
  return good >= bad;
}

bool IsAmong(uint32_t byte, absl::string_view bytes) {
  return absl::StrContains(bytes, static_cast<char>(byte));
}

// Whether the last four bytes end in what Western text does not have, but other encodings do.
bool ContradictsWestern(uint32_t recent) {
  const std::array<uint32_t, 4> bytes = {recent & 0xFF, recent >> 8 & 0xFF, recent >> 16 & 0xFF,
                                         recent >> 24};
  const bool unassigned = IsAmong(bytes[0], "\x81\x8D\x8F\x90\x9D");
  const bool utf8_letter = (recent & 0xFEC0) == 0xC280;
  const bool utf8_punctuation = (recent & 0xFFFDC0) == 0xE28080;
  // Where the Macintosh and DOS code pages keep their small letters.
  const bool sign_in_word = absl::ascii_islower(static_cast<unsigned char>(bytes[1])) &&
                            IsAmong(bytes[0], "\x82\x83\x84\x88\x8A\x8C\x8E\x9F");
  const auto is_foreign = [](uint32_t byte) {
    return byte >= 0x80 && !IsAmong(byte, "\x80\x85\x91\x92\x93\x94\x95\x96\x97\xA0\xAB\xBB");
  };
  const bool other_script = std::all_of(bytes.begin(), bytes.end(), is_foreign) &&
                            bytes[0] != bytes[1] && bytes[2] != bytes[3];
  const bool kana = (recent & 0xFE00FE) == 0x820082;  // Two, in Shift_JIS.
  return kana || unassigned || utf8_letter || utf8_punctuation || sign_in_word || other_script;
}

// The length of `bytes` without a last character that may be incomplete.
size_t WholeCharacters(absl::string_view bytes) {
  for (size_t back = 1; back < kLongestCharacter && back <= bytes.size(); ++back) {
    const auto byte = static_cast<uint8_t>(bytes[bytes.size() - back]);
    if (byte < 0x80) break;
    if (byte >= 0xC0) return bytes.size() - back;
  }
  return bytes.size();
}

void MovePrefix(absl::string_view& bytes, size_t size, std::string& out) {
  out.append(bytes.data(), size);
  bytes.remove_prefix(size);
}

size_t AsciiPrefix(absl::string_view bytes) {
  if (IsAscii(bytes)) return bytes.size();
  return std::find_if_not(bytes.begin(), bytes.end(), absl::ascii_isascii) - bytes.begin();
}

bool SameEncoding(absl::string_view a, const char* b) {
  return ucnv_compareNames(std::string(a).c_str(), b) == 0;
}

}  // namespace

void TextDecoder::CloseConverter::operator()(UConverter* converter) const { ucnv_close(converter); }

absl::StatusOr<TextDecoder> TextDecoder::Create(absl::string_view encoding) {
  TextDecoder decoder;
  if (!encoding.empty()) PROTOBIND_RETURN_IF_ERROR(decoder.Open(encoding));
  return decoder;
}

absl::Status TextDecoder::Open(absl::string_view encoding) {
  encoding_ = std::string(encoding);
  UErrorCode error = U_ZERO_ERROR;
  // ICU would take a name that it has no alias for as the path of a file.
  if (ucnv_countAliases(encoding_.c_str(), &error) > 0) {
    converter_.reset(ucnv_open(encoding_.c_str(), &error));
  }
  if (converter_ == nullptr || U_FAILURE(error)) {
    return absl::InvalidArgumentError(absl::StrCat("unknown encoding ", Quote(encoding)));
  }
  ucnv_setToUCallBack(converter_.get(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, &error);
  return absl::OkStatus();
}

absl::Status TextDecoder::Decode(absl::string_view bytes, bool last, std::string& out) {
  std::string joined;
  if (!held_.empty()) {
    joined = absl::StrCat(held_, bytes);
    bytes = joined;
  }
  absl::Status status = DecodeSome(bytes, last, out);
  held_.assign(bytes.data(), bytes.size());
  return status;
}

absl::Status TextDecoder::DecodeSome(absl::string_view& bytes, bool last, std::string& out) {
  if (state_ == State::kAtStart) {
    if (bytes.size() < kShortestSample && !last) return absl::OkStatus();
    PROTOBIND_RETURN_IF_ERROR(Start(bytes));
  }
  if (state_ == State::kAsciiSoFar) {
    const size_t ascii = AsciiPrefix(bytes);
    if (ascii > 0) recent_bytes_ = static_cast<uint8_t>(bytes[ascii - 1]);
    MovePrefix(bytes, ascii, out);
    if (bytes.empty() || (bytes.size() < kShortestSample && !last)) return absl::OkStatus();
    state_ = LooksLikeUtf8(bytes.substr(0, kLongestSample)) ? State::kUtf8 : State::kGuessedWestern;
    if (state_ == State::kGuessedWestern) PROTOBIND_RETURN_IF_ERROR(Open("windows-1252"));
  }
  if (state_ == State::kUtf8) return CopyUtf8(bytes, last, out);
  if (state_ == State::kGuessedWestern) return ConvertWestern(bytes, last, out);
  return Convert(bytes, last, out);
}

absl::Status TextDecoder::Start(absl::string_view& bytes) {
  std::string encoding = encoding_;
  const auto* mark = std::find_if(std::begin(kMarks), std::end(kMarks), [&](const Mark& known) {
    return absl::StartsWith(bytes, known.bytes);
  });
  if (mark != std::end(kMarks)) {
    encoding = std::string(mark->encoding);
    bytes.remove_prefix(mark->bytes.size());
  } else if (const absl::string_view wide = GuessWideEncoding(bytes.substr(0, kLongestSample));
             !wide.empty() && (encoding.empty() || SameEncoding(wide.substr(0, 6), &encoding[0]))) {
    encoding = std::string(wide);  // "UTF-16" alone does not say which byte comes first.
  }
  if (encoding.empty() || SameEncoding(encoding, "UTF-8")) {
    state_ = encoding.empty() ? State::kAsciiSoFar : State::kUtf8;
    return absl::OkStatus();
  }
  state_ = State::kConverting;
  return Open(encoding);
}

absl::Status TextDecoder::CopyUtf8(absl::string_view& bytes, bool last, std::string& out) const {
  const absl::string_view whole = last ? bytes : bytes.substr(0, WholeCharacters(bytes));
  if (IsValidUtf8(whole)) {
    MovePrefix(bytes, whole.size(), out);
    return absl::OkStatus();
  }
  size_t valid = 0;
  for (size_t next = 0; NextCodePoint(whole, next) != kInvalidCodePoint;) valid = next;
  MovePrefix(bytes, valid, out);
  return absl::DataLossError(absl::StrCat(
      "byte 0x", absl::Hex(static_cast<uint8_t>(bytes[0])), " is not valid UTF-8",
      encoding_.empty() ? ", though other text is: the encoding is mixed, or is another" : ""));
}

absl::Status TextDecoder::ConvertWestern(absl::string_view& bytes, bool last, std::string& out) {
  size_t plausible = 0;
  for (; plausible < bytes.size(); ++plausible) {
    const auto byte = static_cast<uint8_t>(bytes[plausible]);
    recent_bytes_ = recent_bytes_ << 8 | byte;
    if (byte >= 0x80 && ContradictsWestern(recent_bytes_)) break;
  }
  if (plausible == bytes.size()) return Convert(bytes, last, out);
  bytes = bytes.substr(0, plausible);
  PROTOBIND_RETURN_IF_ERROR(Convert(bytes, last, out));
  return absl::DataLossError(
      "the text is neither UTF-8 nor Windows-1252: the encoding is mixed, or is another");
}

absl::Status TextDecoder::Convert(absl::string_view& bytes, bool last, std::string& out) {
  const char* source = bytes.data();
  UErrorCode error = U_BUFFER_OVERFLOW_ERROR;
  std::u16string units;
  while (error == U_BUFFER_OVERFLOW_ERROR) {
    std::array<UChar, 4096> buffer;
    UChar* target = buffer.data();
    error = U_ZERO_ERROR;
    ucnv_toUnicode(converter_.get(), &target, buffer.data() + buffer.size(), &source,
                   bytes.data() + bytes.size(), nullptr, static_cast<UBool>(last), &error);
    units.append(buffer.data(), target);
  }
  bytes = {};
  bool well_formed = U_SUCCESS(error);
  for (size_t i = 0; i < units.size();) {
    char32_t code_point = 0;
    U16_NEXT(units, i, units.size(), code_point);
    if (U_IS_SURROGATE(code_point)) {
      well_formed = false;
      break;
    }
    AppendCodePoint(code_point, out);
  }
  if (well_formed) return absl::OkStatus();
  return absl::DataLossError(absl::StrCat("the text is not valid ", encoding_));
}

absl::StatusOr<std::string> DecodeText(absl::string_view bytes, absl::string_view encoding) {
  PROTOBIND_ASSIGN_OR_RETURN(TextDecoder decoder, TextDecoder::Create(encoding));
  std::string text;
  const absl::Status status = decoder.Decode(bytes, /*last=*/true, text);
  if (status.ok()) return text;
  return absl::InvalidArgumentError(absl::StrCat(
      "line ", 1 + std::count(text.begin(), text.end(), '\n'), ": ", status.message()));
}

}  // namespace protobind::internal
