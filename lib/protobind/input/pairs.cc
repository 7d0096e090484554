#include "protobind/input/pairs.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"

namespace protobind {
namespace {

int HexValue(char digit) {
  return absl::ascii_isdigit(digit) ? digit - '0' : absl::ascii_tolower(digit) - 'a' + 10;
}

// Decodes into `out`, which has room, and gives the part that it wrote.
absl::string_view Decode(absl::string_view text, char*& out) {
  const char* start = out;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '%' && i + 2 < text.size() && absl::ascii_isxdigit(text[i + 1]) &&
        absl::ascii_isxdigit(text[i + 2])) {
      *out++ = static_cast<char>(HexValue(text[i + 1]) * 16 + HexValue(text[i + 2]));
      i += 2;
    } else {
      *out++ = text[i] == '+' ? ' ' : text[i];
    }
  }
  return {start, static_cast<size_t>(out - start)};
}

}  // namespace

void Pairs::CopyText() {
  size_t bytes = 0;
  for (const auto& [key, value] : pairs_) bytes += key.size() + value.size();
  char* out = owned_.emplace_front(bytes, '\0').data();
  for (Pair& pair : pairs_) {
    for (absl::string_view* text : {&pair.first, &pair.second}) {
      text->copy(out, text->size());
      *text = {out, text->size()};
      out += text->size();
    }
  }
}

void Pairs::AddQuery(absl::string_view query, size_t max_size) {
  if (query.empty()) return;
  char* out = owned_.emplace_front(query.size(), '\0').data();
  for (const absl::string_view part : absl::StrSplit(query, '&', absl::SkipEmpty())) {
    if (size() >= max_size) return;
    const size_t equals = part.find('=');
    const absl::string_view key = Decode(part.substr(0, equals), out);
    Add(key, Decode(equals == part.npos ? "" : part.substr(equals + 1), out));
  }
}

}  // namespace protobind
