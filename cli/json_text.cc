#include "cli/json_text.h"

#include "absl/strings/str_cat.h"
#include "google/protobuf/wrappers.pb.h"
#include "protobind/schema/internal/json.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::cli {

std::string JsonString(absl::string_view text) {
  google::protobuf::StringValue value;
  value.set_value(internal::Excerpt(text, text.size() + 1));
  return internal::PrintJson(value).value_or("null");
}

void AddMember(absl::string_view name, absl::string_view json, std::string& object) {
  absl::StrAppend(&object, object.size() > 1 ? "," : "", JsonString(name), ":", json);
}

}  // namespace protobind::cli
