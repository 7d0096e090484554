// Splits a stream of JSON into its top-level values.

#ifndef PROTOBIND_INPUT_INTERNAL_JSON_STREAM_H_
#define PROTOBIND_INPUT_INTERNAL_JSON_STREAM_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "protobind/input/internal/json_parser.h"
#include "protobind/input/internal/text_buffer.h"
#include "protobind/input/record_reader.h"

namespace protobind::internal {

// Values may stand one a line or span lines, with "//" comments between them.
class JsonStream {
 public:
  // It lasts until the next call of Next.
  struct Item {
    int64_t line = 0;
    const JsonNode* value = nullptr;  // Null for a line that is at fault.
    Record::Fault fault;
    std::string unreadable;
  };

  // With `open_arrays`, a top-level array gives its elements, one at a time.
  JsonStream(TextBuffer text, bool open_arrays)
      : text_(std::move(text)), open_arrays_(open_arrays) {}

  // Null at the end. Reading goes on after a bad line of JSON Lines. Within an array or an indented
  // object, where nothing shows the start of the next value, malformed text is an error.
  absl::StatusOr<const Item*> Next();

  // If malformed text has ended the reading: the value in which it lies. Otherwise null.
  const Item* fatal_item() const { return fatal_ ? &item_ : nullptr; }

 private:
  // Steps over white space and comments, and gives the next character if there is one.
  absl::StatusOr<std::optional<char>> Peek();
  // Steps over the punctuation of a top-level array too. False at the end.
  absl::StatusOr<bool> FindValue();
  absl::StatusOr<const Item*> Abandon(bool too_large);

  TextBuffer text_;
  bool open_arrays_;
  JsonParser parser_;
  Item item_;
  bool in_array_ = false;
  bool after_value_ = false;
  bool fatal_ = false;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_INPUT_INTERNAL_JSON_STREAM_H_
