// Parses one JSON value into a tree, and keeps each number as it was written.

#ifndef PROTOBIND_INPUT_INTERNAL_JSON_PARSER_H_
#define PROTOBIND_INPUT_INTERNAL_JSON_PARSER_H_

#include <cstddef>
#include <vector>

#include "absl/strings/string_view.h"
#include "protobind/json/internal/tokenizer.h"

namespace protobind::internal {

// Nodes lie in the order of the text, so that a node's children follow it.
struct JsonNode {
  using Kind = JsonKind;

  const JsonNode* first_child() const { return this + 1; }
  // The next sibling, which is also where this node's children end.
  const JsonNode* next() const { return this + count; }
  bool has_children() const { return count > 1; }
  bool is_container() const { return kind >= Kind::kArray; }

  Kind kind = Kind::kNull;
  size_t count = 1;          // Itself and all below it.
  absl::string_view json;    // The value as written.
  absl::string_view text;    // The same, but a string is decoded.
  absl::string_view name;    // Decoded, in an object.
  absl::string_view member;  // The name and the value as written, in an object.
};

// The syntax is JsonSyntax::kStandard.
class JsonParser {
 public:
  enum class Result { kValue, kNeedMore, kMalformed };
  static constexpr int kMaxDepth = 200;

  // Parses the value that `text` starts with. `complete` says that nothing follows `text`.
  Result Parse(absl::string_view text, bool complete);

  // Points into the text and into this parser, until the next Parse.
  const JsonNode& root() const { return nodes_.front(); }
  // The bytes looked at.
  size_t size() const { return tokens_.position(); }
  // Why the text is malformed. It quotes none of it.
  absl::string_view problem() const;

 private:
  bool ParseValue(int depth);
  bool ParseItems(JsonKind container, int depth);
  bool ParseMember(int depth);
  absl::string_view TextFrom(size_t start) const;

  absl::string_view text_;
  JsonTokenizer tokens_{JsonSyntax::kStandard};
  bool too_deep_ = false;
  std::vector<JsonNode> nodes_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_INPUT_INTERNAL_JSON_PARSER_H_
