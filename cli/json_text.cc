#include "cli/json_text.h"

#include "absl/strings/str_cat.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::cli {

std::string JsonString(absl::string_view text) {
  std::string json;
  internal::AppendJsonString(text, json);
  return json;
}

void AddMember(absl::string_view name, absl::string_view json, std::string& object) {
  absl::StrAppend(&object, object.size() > 1 ? "," : "", JsonString(name), ":", json);
}

}  // namespace protobind::cli
