// JSON for the small objects that the command writes about a message.

#ifndef PROTOBIND_CLI_JSON_TEXT_H_
#define PROTOBIND_CLI_JSON_TEXT_H_

#include <string>

#include "absl/strings/string_view.h"

namespace protobind::cli {

// In quotes, with U+FFFD for each byte that is not UTF-8.
std::string JsonString(absl::string_view text);

// Adds a member to `object`, which starts as "{" and which the caller closes.
void AddMember(absl::string_view name, absl::string_view json, std::string& object);

}  // namespace protobind::cli

#endif  // PROTOBIND_CLI_JSON_TEXT_H_
