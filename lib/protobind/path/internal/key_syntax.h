// Splits a key such as items[2].labels['a.b'] into its segments, with no regard to a schema.

#ifndef PROTOBIND_PATH_INTERNAL_KEY_SYNTAX_H_
#define PROTOBIND_PATH_INTERNAL_KEY_SYNTAX_H_

#include <cstddef>
#include <string>

#include "absl/base/attributes.h"
#include "absl/strings/string_view.h"
#include "protobind/path/internal/words.h"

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
ABSL_ATTRIBUTE_ALWAYS_INLINE inline bool ReadSegment(absl::string_view key, size_t& position,
                                                     KeySegment& segment) {
  size_t start = position;
  if (position > 0) {
    const char separator = key.data()[start++];
    if (separator == '[') return ReadBracketedSegment(key, position, segment);
    if (separator != '.') return false;
  }
  size_t end = start;
  for (; end < key.size(); end += kWordBytes) {
    const uint64_t word = WordAt(key, end);
    if (const uint64_t marks = MarkByte(word, '.') | MarkByte(word, '[') | MarkByte(word, ']')) {
      end += FirstMarkedByte(marks);
      break;
    }
  }
  position = end < key.size() ? end : key.size();
  segment = {absl::string_view(key.data() + start, position - start)};
  return position != start;
}

std::string Unescape(absl::string_view text);

// A map key in brackets, quoted only where it must be.
void AppendMapKey(absl::string_view key, std::string& out);

}  // namespace protobind::internal

#endif  // PROTOBIND_PATH_INTERNAL_KEY_SYNTAX_H_
