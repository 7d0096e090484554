// Parses one JSON value, and keeps each number as it was written.

#ifndef PROTOBIND_INPUT_INTERNAL_JSON_PARSER_H_
#define PROTOBIND_INPUT_INTERNAL_JSON_PARSER_H_

#include <cstdint>
#include <forward_list>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace protobind::internal {

// Nodes lie in the order of the text, so that a node's children follow it.
struct JsonNode {
  enum class Kind : uint8_t { kNull, kBool, kNumber, kString, kArray, kObject };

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

// RFC 8259, and also a comma after the last item, and the NaN and Infinity that Python writes.
class JsonParser {
 public:
  enum class Result { kValue, kNeedMore, kMalformed };
  static constexpr int kMaxDepth = 200;

  // Parses the value that `text` starts with. `complete` says that nothing follows `text`.
  Result Parse(absl::string_view text, bool complete);

  // Points into the text and into this parser, until the next Parse.
  const JsonNode& root() const { return nodes_.front(); }
  // The bytes looked at.
  size_t size() const { return size_ - rest_.size(); }
  // Why the text is malformed. It quotes none of it.
  absl::string_view problem() const { return problem_; }

 private:
  bool Fail(absl::string_view problem);
  void SkipSpace();
  bool ParseValue(int depth);
  bool ParseItems(bool named, int depth);
  bool ParseMember(int depth);
  bool ParseString(absl::string_view& decoded);
  bool Unescape(absl::string_view escaped, absl::string_view& decoded);
  bool ParseWord(JsonNode::Kind& kind);

  absl::string_view rest_;
  size_t size_ = 0;
  bool complete_ = false;
  absl::string_view problem_;
  std::vector<JsonNode> nodes_;
  std::forward_list<std::string> unescaped_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_INPUT_INTERNAL_JSON_PARSER_H_
