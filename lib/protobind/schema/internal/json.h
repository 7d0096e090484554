// ProtoJSON for the messages of any pool.

#ifndef PROTOBIND_SCHEMA_INTERNAL_JSON_H_
#define PROTOBIND_SCHEMA_INTERNAL_JSON_H_

#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"

namespace protobind::internal {

// Replaces `message`. A failure is INVALID_ARGUMENT, and its text quotes the input only if the type
// can hold nothing sensitive.
absl::Status ParseJson(absl::string_view json, google::protobuf::Message& message);

// One line, with map entries in a fixed order.
absl::StatusOr<std::string> PrintJson(const google::protobuf::Message& message);

}  // namespace protobind::internal

#endif  // PROTOBIND_SCHEMA_INTERNAL_JSON_H_
