#include "protobind/input/internal/dotenv.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "protobind/input/internal/text_buffer.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

bool IsBlankOrComment(absl::string_view line) {
  line = StripSpace(line);
  return line.empty() || line.front() == '#';
}

absl::string_view BareValue(absl::string_view rest_of_line) {
  const size_t comment = std::min(rest_of_line.find(" #"), rest_of_line.find("\t#"));
  return StripSpace(rest_of_line.substr(0, comment));
}

// `text` starts at the opening quote. False if there is no closing one.
bool TakeQuoted(absl::string_view& text, std::string& value) {
  const char quote = text.front();
  for (text.remove_prefix(1); !text.empty(); text.remove_prefix(1)) {
    char c = text.front();
    if (c == quote) {
      text.remove_prefix(1);
      return true;
    }
    if (absl::StartsWith(text, "\r\n")) continue;
    if (c == '\r') c = '\n';
    if (c == '\\' && quote == '"' && text.size() > 1) {
      if (const size_t known = absl::string_view("nrt\"\\$").find(text[1]); known != text.npos) {
        c = "\n\r\t\"\\$"[known];
        text.remove_prefix(1);
      }
    }
    value.push_back(c);
  }
  return false;
}

// `text` starts after the "=", and is left at the next line.
absl::Status TakeValue(absl::string_view& text, Property& variable, Dotenv& file) {
  const absl::string_view start = text.substr(std::min(text.find_first_not_of(" \t"), text.size()));
  const char first = start.empty() ? ' ' : start.front();
  absl::string_view written;
  if (absl::StrContains("\"'`", first)) {
    text = start;
    if (!TakeQuoted(text, variable.value))
      return ErrorAtLine(variable.line, "a quote is never closed");
    if (first == '"') written = start.substr(0, start.size() - text.size());
    if (!IsBlankOrComment(TakeLine(text))) {
      return ErrorAtLine(variable.line, "text follows the quote that closes the value");
    }
  } else {
    written = BareValue(TakeLine(text));
    variable.value = std::string(written);
  }
  const size_t reference = written.find("${");
  if (reference != written.npos && !absl::EndsWith(written.substr(0, reference), "\\")) {
    file.unexpanded_lines.push_back(variable.line);
  }
  return absl::OkStatus();
}

absl::Status TakeEntry(absl::string_view& text, int number, Dotenv& file) {
  const absl::string_view start = text;
  const absl::string_view line = TakeLine(text);
  if (IsBlankOrComment(line)) return absl::OkStatus();
  const size_t equals = line.find('=');
  absl::string_view name = StripSpace(line.substr(0, equals));
  if (absl::ConsumePrefix(&name, "export ") || absl::ConsumePrefix(&name, "export\t")) {
    name = StripSpace(name);
    if (equals == line.npos) return absl::OkStatus();  // Exports what another line sets.
  }
  if (equals == line.npos || name.empty() || name.find_first_of(" \t") != name.npos) {
    return ErrorAtLine(number, "expected NAME=value");
  }
  Property variable = {std::string(name), "", number};
  text = start.substr(equals + 1);
  PROTOBIND_RETURN_IF_ERROR(TakeValue(text, variable, file));
  file.variables.push_back(std::move(variable));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Dotenv> ParseDotenv(absl::string_view utf8) {
  Dotenv file;
  for (int number = 1; !utf8.empty();) {
    const absl::string_view start = utf8;
    PROTOBIND_RETURN_IF_ERROR(TakeEntry(utf8, number, file));
    number += static_cast<int>(CountLineEnds(start.substr(0, start.size() - utf8.size())));
  }
  return file;
}

}  // namespace protobind::internal
