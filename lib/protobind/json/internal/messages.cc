#include "protobind/json/internal/messages.h"

#include "protobind/json/internal/printer.h"
#include "protobind/json/internal/reader.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {

absl::Status ParseJson(absl::string_view json, google::protobuf::Message& message) {
  ProtoJsonOptions options;
  options.syntax = JsonSyntax::kStandard;
  PROTOBIND_ASSIGN_OR_RETURN(const std::string bytes,
                             ReadProtoJson(json, *message.GetDescriptor(), options));
  // The reader's bytes are well-formed, but protobuf counts a map's entry as a level too.
  if (message.ParsePartialFromString(bytes)) return absl::OkStatus();
  return absl::ResourceExhaustedError("the JSON is nested deeper than protobuf's limit of 100");
}

absl::StatusOr<std::string> PrintJson(const google::protobuf::Message& message) {
  std::string bytes;
  if (!message.SerializePartialToString(&bytes)) {
    return absl::ResourceExhaustedError("the message is larger than protobuf's limit of 2 GiB");
  }
  return PrintProtoJson(bytes, *message.GetDescriptor(), kHighestJsonDepth);
}

}  // namespace protobind::internal
