#include "protobind/input/internal/json_parser.h"

namespace protobind::internal {

JsonParser::Result JsonParser::Parse(absl::string_view text, bool complete) {
  text_ = text;
  tokens_.Reset(text, complete);
  too_deep_ = false;
  nodes_.clear();
  if (ParseValue(0)) return Result::kValue;
  return tokens_.at_end() && !complete ? Result::kNeedMore : Result::kMalformed;
}

absl::string_view JsonParser::problem() const {
  return too_deep_ ? "values are nested past the limit of 200 levels" : tokens_.problem();
}

absl::string_view JsonParser::TextFrom(size_t start) const {
  return text_.substr(start, tokens_.position() - start);
}

bool JsonParser::ParseValue(int depth) {
  too_deep_ = depth > kMaxDepth;
  const size_t start = tokens_.position();
  JsonToken token;
  if (too_deep_ || !tokens_.ReadValue(token)) return false;
  const size_t index = nodes_.size();
  nodes_.emplace_back().kind = token.kind;
  if (nodes_.back().is_container() && !ParseItems(token.kind, depth + 1)) return false;
  JsonNode& node = nodes_[index];
  node.count = nodes_.size() - index;
  node.json = TextFrom(start);
  node.text = token.kind == JsonKind::kString ? token.text : node.json;
  return true;
}

bool JsonParser::ParseItems(JsonKind container, int depth) {
  for (bool first = true;; first = false) {
    const JsonTokenizer::Step step = tokens_.NextItem(container, first);
    if (step != JsonTokenizer::Step::kItem) return step == JsonTokenizer::Step::kEnd;
    if (!(container == JsonKind::kObject ? ParseMember(depth) : ParseValue(depth))) return false;
  }
}

bool JsonParser::ParseMember(int depth) {
  const size_t start = tokens_.position();
  const size_t index = nodes_.size();
  absl::string_view name;
  if (!tokens_.ReadKey(name) || !ParseValue(depth)) return false;
  nodes_[index].name = name;
  nodes_[index].member = TextFrom(start);
  return true;
}

}  // namespace protobind::internal
