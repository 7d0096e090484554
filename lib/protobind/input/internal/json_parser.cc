#include "protobind/input/internal/json_parser.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "protobind/input/internal/properties.h"
#include "protobind/text/internal/number_text.h"

namespace protobind::internal {
namespace {

bool IsJsonNumber(absl::string_view word) {
  absl::ConsumePrefix(&word, "-");
  if (!absl::ConsumePrefix(&word, "0") && TakeDigits(word).empty()) return false;
  if (absl::ConsumePrefix(&word, ".") && TakeDigits(word).empty()) return false;
  if (absl::ConsumePrefix(&word, "e") || absl::ConsumePrefix(&word, "E")) {
    if (!absl::ConsumePrefix(&word, "+")) absl::ConsumePrefix(&word, "-");
    if (TakeDigits(word).empty()) return false;
  }
  return word.empty();
}

absl::string_view Between(absl::string_view from, absl::string_view to) {
  return from.substr(0, from.size() - to.size());
}

}  // namespace

JsonParser::Result JsonParser::Parse(absl::string_view text, bool complete) {
  rest_ = text;
  size_ = text.size();
  complete_ = complete;
  nodes_.clear();
  unescaped_.clear();
  if (ParseValue(0)) return Result::kValue;
  return rest_.empty() && !complete ? Result::kNeedMore : Result::kMalformed;
}

bool JsonParser::Fail(absl::string_view problem) {
  problem_ = problem;
  return false;
}

void JsonParser::SkipSpace() { rest_ = absl::StripLeadingAsciiWhitespace(rest_); }

bool JsonParser::ParseValue(int depth) {
  if (depth > kMaxDepth) return Fail("values are nested past the limit of 200 levels");
  const size_t index = nodes_.size();
  nodes_.emplace_back();
  const absl::string_view start = rest_;
  JsonNode node;
  if (absl::StartsWith(rest_, "\"")) {
    node.kind = JsonNode::Kind::kString;
    if (!ParseString(node.text)) return false;
  } else if (absl::ConsumePrefix(&rest_, "{") || absl::ConsumePrefix(&rest_, "[")) {
    node.kind = start.front() == '{' ? JsonNode::Kind::kObject : JsonNode::Kind::kArray;
    if (!ParseItems(node.kind == JsonNode::Kind::kObject, depth + 1)) return false;
  } else if (!ParseWord(node.kind)) {
    return false;
  }
  node.count = nodes_.size() - index;
  node.json = Between(start, rest_);
  if (node.kind != JsonNode::Kind::kString) node.text = node.json;
  nodes_[index] = node;
  return true;
}

bool JsonParser::ParseItems(bool named, int depth) {
  const absl::string_view closing = named ? "}" : "]";
  for (SkipSpace(); !absl::ConsumePrefix(&rest_, closing); SkipSpace()) {
    if (!(named ? ParseMember(depth) : ParseValue(depth))) return false;
    SkipSpace();
    if (!absl::ConsumePrefix(&rest_, ",") && !absl::StartsWith(rest_, closing)) {
      return Fail(named ? "expected \",\" or \"}\"" : "expected \",\" or \"]\"");
    }
  }
  return true;
}

bool JsonParser::ParseMember(int depth) {
  const absl::string_view start = rest_;
  if (!absl::StartsWith(rest_, "\"")) return Fail("expected a key in double quotes");
  absl::string_view name;
  if (!ParseString(name)) return false;
  SkipSpace();
  if (!absl::ConsumePrefix(&rest_, ":")) return Fail("expected \":\" after a key");
  SkipSpace();
  const size_t index = nodes_.size();
  if (!ParseValue(depth)) return false;
  nodes_[index].name = name;
  nodes_[index].member = Between(start, rest_);
  return true;
}

bool JsonParser::ParseString(absl::string_view& decoded) {
  bool escaped = false;
  size_t end = 1;
  for (; end < rest_.size() && rest_[end] != '"' && rest_[end] != '\n' && rest_[end] != '\r';
       ++end) {
    if (rest_[end] != '\\') continue;
    escaped = true;
    ++end;
  }
  if (end >= rest_.size() || rest_[end] != '"') {
    rest_.remove_prefix(std::min(end, rest_.size()));
    return Fail("a string is not closed on its line");
  }
  decoded = rest_.substr(1, end - 1);
  if (escaped && !Unescape(decoded, decoded)) return Fail("a string has a malformed \\ escape");
  rest_.remove_prefix(end + 1);
  return true;
}

bool JsonParser::Unescape(absl::string_view escaped, absl::string_view& decoded) {
  std::string& out = unescaped_.emplace_front();
  while (!escaped.empty()) {
    if (absl::ConsumePrefix(&escaped, "\\u")) {
      if (!TakeUnicodeEscape(escaped, out)) return false;
      continue;
    }
    if (absl::ConsumePrefix(&escaped, "\\")) {
      const size_t known = absl::string_view("\"\\/bfnrt").find(escaped.front());
      if (known == escaped.npos) return false;
      out.push_back("\"\\/\b\f\n\r\t"[known]);
    } else {
      out.push_back(escaped.front());
    }
    escaped.remove_prefix(1);
  }
  decoded = out;
  return true;
}

bool JsonParser::ParseWord(JsonNode::Kind& kind) {
  const auto in_word = [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '+' || c == '.';
  };
  const absl::string_view word =
      rest_.substr(0, std::find_if_not(rest_.begin(), rest_.end(), in_word) - rest_.begin());
  rest_.remove_prefix(word.size());
  if (rest_.empty() && !complete_) return false;
  if (word == "null") {
    kind = JsonNode::Kind::kNull;
  } else if (word == "true" || word == "false") {
    kind = JsonNode::Kind::kBool;
  } else if (IsJsonNumber(word) || word == "NaN" || word == "Infinity" || word == "-Infinity") {
    kind = JsonNode::Kind::kNumber;
  } else {
    return Fail("expected a value");
  }
  return true;
}

}  // namespace protobind::internal
