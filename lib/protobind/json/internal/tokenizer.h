// Splits JSON text into tokens, one at a time, and keeps each number as it was written.

#ifndef PROTOBIND_JSON_INTERNAL_TOKENIZER_H_
#define PROTOBIND_JSON_INTERNAL_TOKENIZER_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/strings/string_view.h"

namespace protobind::internal {

enum class JsonKind : uint8_t { kNull, kBool, kNumber, kString, kArray, kObject };

enum class JsonSyntax : uint8_t {
  // RFC 8259, and also a comma after the last item, and the NaN and Infinity that Python writes.
  kStandard,
  // Also what protobuf's C++ parser takes: single quotes, keys without quotes, line ends in a
  // string, the escapes \' and \v, and numbers such as 1. and -.5.
  kRelaxed,
};

// A whole scalar, or the opening bracket of an array or an object.
struct JsonToken {
  JsonKind kind = JsonKind::kNull;
  absl::string_view text;  // As written, but a string is decoded.
};

// The caller keeps track of the nesting. The text of each token and key lasts until the next Reset.
// A function that fails leaves the position at the mistake, and the cause in problem().
class JsonTokenizer {
 public:
  enum class Step { kItem, kEnd, kMalformed };

  explicit JsonTokenizer(JsonSyntax syntax) : relaxed_(syntax == JsonSyntax::kRelaxed) {}

  // `complete` says that nothing follows `text`. Without it, a word at the very end is a failure.
  void Reset(absl::string_view text, bool complete);

  bool ReadValue(JsonToken& token);
  // Reads a key and the colon after it.
  bool ReadKey(absl::string_view& key);
  // Moves to the next item of an array or an object, or past its closing bracket. `first` says
  // that the opening bracket was the last token.
  Step NextItem(JsonKind container, bool first);
  void SkipSpace();

  // The number of bytes that have been read.
  size_t position() const { return position_; }
  void Seek(size_t position) { position_ = position; }
  bool at_end() const { return position_ == text_.size(); }
  // It quotes none of the text.
  absl::string_view problem() const { return problem_; }

 private:
  bool Fail(absl::string_view problem);
  bool Take(char c);
  bool AtString() const;
  bool ReadString(absl::string_view& decoded);
  bool Unescape(absl::string_view escaped, absl::string_view& decoded);
  bool ReadWord(JsonToken& token);

  bool relaxed_;
  bool complete_ = false;
  absl::string_view text_;
  size_t position_ = 0;
  absl::string_view problem_;
  // A string with escapes is decoded here, at its own offset in the text, where it always fits.
  std::unique_ptr<char[]> decoded_;
  size_t decoded_size_ = 0;
  std::string scratch_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_JSON_INTERNAL_TOKENIZER_H_
