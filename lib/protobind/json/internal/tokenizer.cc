#include "protobind/json/internal/tokenizer.h"

#include <algorithm>
#include <cassert>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "protobind/text/internal/number_text.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

bool IsStandardNumber(absl::string_view word) {
  absl::ConsumePrefix(&word, "-");
  if (!absl::ConsumePrefix(&word, "0") && TakeDigits(word).empty()) return false;
  if (absl::ConsumePrefix(&word, ".") && TakeDigits(word).empty()) return false;
  if (absl::ConsumePrefix(&word, "e") || absl::ConsumePrefix(&word, "E")) {
    if (!absl::ConsumePrefix(&word, "+")) absl::ConsumePrefix(&word, "-");
    if (TakeDigits(word).empty()) return false;
  }
  return word.empty();
}

// 010 stays malformed, since its writer may have meant it as octal.
bool IsRelaxedNumber(absl::string_view word) {
  return word.find_first_of(".eE") != word.npos &&
         (word.front() == '-' || absl::ascii_isdigit(word.front()));
}

// The start of `text`, as far as its characters pass the test.
template <typename Test>
absl::string_view Leading(absl::string_view text, Test test) {
  return text.substr(0, std::find_if_not(text.begin(), text.end(), test) - text.begin());
}

}  // namespace

void JsonTokenizer::Reset(absl::string_view text, bool complete) {
  text_ = text;
  position_ = 0;
  complete_ = complete;
}

bool JsonTokenizer::Fail(absl::string_view problem) {
  problem_ = problem;
  return false;
}

bool JsonTokenizer::Take(char c) {
  if (at_end() || text_[position_] != c) return false;
  ++position_;
  return true;
}

void JsonTokenizer::SkipSpace() {
  while (!at_end() && absl::ascii_isspace(text_[position_])) ++position_;
}

bool JsonTokenizer::AtString() const {
  return !at_end() && (text_[position_] == '"' || (relaxed_ && text_[position_] == '\''));
}

bool JsonTokenizer::ReadValue(JsonToken& token) {
  if (AtString()) {
    token.kind = JsonKind::kString;
    return ReadString(token.text);
  }
  if (!Take('{') && !Take('[')) return ReadWord(token);
  token.text = text_.substr(position_ - 1, 1);
  token.kind = token.text.front() == '{' ? JsonKind::kObject : JsonKind::kArray;
  return true;
}

bool JsonTokenizer::ReadKey(absl::string_view& key) {
  if (AtString()) {
    if (!ReadString(key)) return false;
  } else {
    key = Leading(text_.substr(position_),
                  [](char c) { return absl::ascii_isalnum(c) || c == '_' || c == '$'; });
    if (!relaxed_ || key.empty() || absl::ascii_isdigit(key.front()) || key == "true" ||
        key == "false" || key == "null") {
      return Fail("expected a key in double quotes");
    }
    position_ += key.size();
  }
  SkipSpace();
  if (!Take(':')) return Fail("expected \":\" after a key");
  SkipSpace();
  return true;
}

JsonTokenizer::Step JsonTokenizer::NextItem(JsonKind container, bool first) {
  assert(container == JsonKind::kObject || container == JsonKind::kArray);
  const bool named = container == JsonKind::kObject;
  SkipSpace();
  const bool separated = first || Take(',');
  SkipSpace();
  if (Take(named ? '}' : ']')) return Step::kEnd;
  if (separated) return Step::kItem;
  Fail(named ? "expected \",\" or \"}\"" : "expected \",\" or \"]\"");
  return Step::kMalformed;
}

bool JsonTokenizer::ReadString(absl::string_view& decoded) {
  const char quote = text_[position_];
  const size_t start = position_ + 1;
  bool escaped = false;
  size_t end = start;
  for (; end < text_.size() && text_[end] != quote; ++end) {
    if (text_[end] == '\\') {
      escaped = true;
      ++end;
    } else if ((text_[end] == '\n' || text_[end] == '\r') && !relaxed_) {
      break;
    }
  }
  if (end >= text_.size() || text_[end] != quote) {
    // A relaxed string has run on to the end of the text, so its start is the place to show.
    if (!relaxed_) position_ = std::min(end, text_.size());
    return Fail("a string is not closed on its line");
  }
  decoded = text_.substr(start, end - start);
  if (escaped && !Unescape(decoded, decoded)) return Fail("a string has a malformed \\ escape");
  position_ = end + 1;
  return true;
}

bool JsonTokenizer::Unescape(absl::string_view escaped, absl::string_view& decoded) {
  constexpr absl::string_view kLetters = "\"\\/bfnrt'v";
  constexpr absl::string_view kMeanings = "\"\\/\b\f\n\r\t'\v";
  constexpr size_t kStandardEscapes = 8;
  const size_t offset = escaped.data() - text_.data();
  scratch_.clear();
  while (!escaped.empty()) {
    if (absl::ConsumePrefix(&escaped, "\\u")) {
      if (!TakeUnicodeEscape(escaped, scratch_)) return false;
      continue;
    }
    if (absl::ConsumePrefix(&escaped, "\\")) {
      const size_t known = kLetters.find(escaped.front());
      if (known >= (relaxed_ ? kLetters.size() : kStandardEscapes)) return false;
      scratch_.push_back(kMeanings[known]);
    } else {
      scratch_.push_back(escaped.front());
    }
    escaped.remove_prefix(1);
  }
  if (decoded_size_ < text_.size()) {
    decoded_size_ = text_.size();
    decoded_.reset(new char[decoded_size_]);  // NOLINT(modernize-make-unique): it would zero them.
  }
  assert(offset + scratch_.size() <= decoded_size_);
  std::copy(scratch_.begin(), scratch_.end(), &decoded_[offset]);
  decoded = {&decoded_[offset], scratch_.size()};
  return true;
}

bool JsonTokenizer::ReadWord(JsonToken& token) {
  const absl::string_view word = Leading(text_.substr(position_), [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '+' || c == '.';
  });
  position_ += word.size();
  token.text = word;
  if (at_end() && !complete_) return Fail("the text is cut short");
  if (word == "null") {
    token.kind = JsonKind::kNull;
  } else if (word == "true" || word == "false") {
    token.kind = JsonKind::kBool;
  } else if (IsStandardNumber(word) || word == "NaN" || word == "Infinity" || word == "-Infinity" ||
             (relaxed_ && IsRelaxedNumber(word))) {
    token.kind = JsonKind::kNumber;
  } else {
    return Fail("expected a value");
  }
  return true;
}

}  // namespace protobind::internal
