// Java's .properties syntax.

#ifndef PROTOBIND_INPUT_INTERNAL_PROPERTIES_H_
#define PROTOBIND_INPUT_INTERNAL_PROPERTIES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace protobind::internal {

struct Property {
  std::string key;
  std::string value;
  int line = 0;  // Where the key starts, from 1.
};

// Reads what java.util.Properties does: "#" and "!" comments; "=", ":" or white space after the
// key; \t \n \f \r \uXXXX; continuation lines; LF, CRLF or CR. Entries come in order, repeated
// keys too. A malformed \u escape or half a surrogate pair is an error that starts "line N: ".
absl::StatusOr<std::vector<Property>> ParseProperties(absl::string_view utf8);

// Removes the first line from `text`, with its LF, CRLF or CR, and gives it without.
absl::string_view TakeLine(absl::string_view& text);

}  // namespace protobind::internal

#endif  // PROTOBIND_INPUT_INTERNAL_PROPERTIES_H_
