#include "protobind/input/internal/json_stream.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "protobind/input/internal/properties.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {
namespace {

// Whether the value goes on below its first line, as opposed to a line of JSON Lines cut short.
bool SpansLines(absl::string_view text) {
  if (absl::StripAsciiWhitespace(TakeLine(text)) == "{") return !absl::StartsWith(text, "{");
  return absl::StartsWith(absl::StripLeadingAsciiWhitespace(text), "\"");
}

}  // namespace

absl::StatusOr<std::optional<char>> JsonStream::Peek() {
  while (true) {
    const absl::string_view text = text_.text();
    const absl::string_view rest = absl::StripLeadingAsciiWhitespace(text);
    if (!text_.complete() && (rest.empty() || rest == "/")) {
      text_.Consume(text.size() - rest.size() - (absl::EndsWith(text, "\r") ? 1 : 0));
      PROTOBIND_RETURN_IF_ERROR(text_.Grow());
      continue;
    }
    text_.Consume(text.size() - rest.size());
    if (rest.empty()) return std::nullopt;
    if (!absl::StartsWith(rest, "//")) return rest.front();
    PROTOBIND_RETURN_IF_ERROR(text_.SkipLine());
  }
}

absl::StatusOr<bool> JsonStream::FindValue() {
  for (;; text_.Consume(1)) {
    PROTOBIND_ASSIGN_OR_RETURN(const std::optional<char> next, Peek());
    if (!next && in_array_) return ErrorAtLine(text_.line(), "the JSON array is never closed");
    if (!next) return false;
    const bool after_value = std::exchange(after_value_, false);
    if (*next == ',' && after_value) continue;
    if (in_array_ ? *next == ']' : *next == '[' && open_arrays_) {
      in_array_ = !in_array_;
      continue;
    }
    if (!in_array_ || !after_value) return true;
    return ErrorAtLine(text_.line(), "malformed JSON: expected \",\" or \"]\"");
  }
}

absl::StatusOr<const JsonStream::Item*> JsonStream::Next() {
  PROTOBIND_ASSIGN_OR_RETURN(const bool found, FindValue());
  if (!found) return nullptr;
  item_.line = text_.line();
  while (true) {
    const JsonParser::Result result = parser_.Parse(text_.text(), text_.complete());
    const bool too_large = parser_.size() > text_.max_record_bytes();
    if (too_large || result == JsonParser::Result::kMalformed) return Abandon(too_large);
    if (result == JsonParser::Result::kValue) break;
    PROTOBIND_RETURN_IF_ERROR(text_.Grow());
  }
  text_.Consume(parser_.size());
  after_value_ = true;
  item_.value = &parser_.root();
  return &item_;
}

absl::StatusOr<const JsonStream::Item*> JsonStream::Abandon(bool too_large) {
  item_.value = nullptr;
  item_.fault = {too_large ? "recordTooLarge" : "malformedRecord", "",
                 too_large ? text_.TooLarge("the JSON value")
                           : absl::StrCat("malformed JSON: ", parser_.problem())};
  if (in_array_ || SpansLines(text_.text().substr(0, parser_.size() + 1))) {
    const absl::string_view scanned = too_large ? "" : text_.text().substr(0, parser_.size());
    fatal_ = !too_large;
    if (fatal_) item_.unreadable = std::string(text_.text());
    return ErrorAtLine(item_.line + CountLineEnds(scanned), item_.fault.message);
  }
  PROTOBIND_ASSIGN_OR_RETURN(item_.unreadable, text_.AbandonLine(parser_.size()));
  return &item_;
}

}  // namespace protobind::internal
