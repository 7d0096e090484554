// Splits a key such as items[2].labels['a.b'] into its segments, with no regard to a schema.

#ifndef PROTOBIND_PATH_INTERNAL_KEY_SYNTAX_H_
#define PROTOBIND_PATH_INTERNAL_KEY_SYNTAX_H_

#include <cstddef>
#include <string>

#include "absl/strings/string_view.h"

namespace protobind::internal {

struct KeySegment {
  absl::string_view text;
  bool quoted = false;
  // The text holds backslash escapes: see Unescape.
  bool escaped = false;
};

// Reads the segment at `position`, which is 0 or the end of the previous segment, and steps past
// it. Gives false if the key is malformed there.
//
// A segment is a name, after a dot unless it is the first; or text in balanced brackets; or quoted
// text in brackets, which ends at the first quote and bracket that a dot, a bracket or the end
// follows. Between double quotes, \" and \\ are escapes.
bool ReadBracketedSegment(absl::string_view key, size_t& position, KeySegment& segment);
inline bool ReadSegment(absl::string_view key, size_t& position, KeySegment& segment) {
  const char* const end = key.data() + key.size();
  const char* start = key.data() + position;
  if (position > 0) {
    if (*start == '[') return ReadBracketedSegment(key, position, segment);
    if (*start++ != '.') return false;
  }
  const char* next = start;
  while (next != end && *next != '.' && *next != '[' && *next != ']') ++next;
  segment = {absl::string_view(start, next - start)};
  position = next - key.data();
  return next != start;
}

std::string Unescape(absl::string_view text);

// A map key in brackets, quoted only where it must be.
void AppendMapKey(absl::string_view key, std::string& out);

}  // namespace protobind::internal

#endif  // PROTOBIND_PATH_INTERNAL_KEY_SYNTAX_H_
