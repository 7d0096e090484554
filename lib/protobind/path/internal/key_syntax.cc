#include "protobind/path/internal/key_syntax.h"

#include "protobind/path/internal/field_path.h"

namespace protobind::internal {
namespace {

bool IsEscapeAt(absl::string_view text, size_t i) {
  return text[i] == '\\' && i + 1 < text.size() && (text[i + 1] == '"' || text[i + 1] == '\\');
}

bool ReadQuoted(absl::string_view key, size_t& position, KeySegment& segment) {
  const char quote = key[position + 1];
  const size_t start = position + 2;
  bool escaped = false;
  for (size_t i = start; i + 1 < key.size(); ++i) {
    if (quote == '"' && IsEscapeAt(key, i)) {
      escaped = true;
      ++i;
    } else if (key[i] == quote && key[i + 1] == ']' &&
               (i + 2 == key.size() || key[i + 2] == '.' || key[i + 2] == '[')) {
      segment = {key.substr(start, i - start), true, escaped};
      position = i + 2;
      return true;
    }
  }
  return false;
}

}  // namespace

bool ReadBracketedSegment(absl::string_view key, size_t& position, KeySegment& segment) {
  const size_t start = position + 1;
  if (start < key.size() && (key[start] == '\'' || key[start] == '"')) {
    return ReadQuoted(key, position, segment);
  }
  size_t depth = 1;
  for (size_t i = start; i < key.size(); ++i) {
    if (key[i] == '[') {
      ++depth;
    } else if (key[i] == ']' && --depth == 0) {
      segment = {absl::string_view(key.data() + start, i - start)};
      position = i + 1;
      return true;
    }
  }
  return false;
}

std::string Unescape(absl::string_view text) {
  std::string out;
  for (size_t i = 0; i < text.size(); ++i) {
    if (IsEscapeAt(text, i)) ++i;
    out += text[i];
  }
  return out;
}

void AppendMapKey(absl::string_view key, std::string& out) {
  out += '[';
  if (key.empty() || key.find_first_of("[]'\"") != key.npos) {
    AppendQuotedKey(key, out);
  } else {
    out.append(key.data(), key.size());
  }
  out += ']';
}

}  // namespace protobind::internal
