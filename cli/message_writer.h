// Writes messages in the form that --output names, for bind and validate.

#ifndef PROTOBIND_CLI_MESSAGE_WRITER_H_
#define PROTOBIND_CLI_MESSAGE_WRITER_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"

namespace protobind::cli {

class MessageWriter {
 public:
  // `output` is "json", "text" or "delimited".
  explicit MessageWriter(absl::string_view output);

  // Whether AppendBytes can be used. Text format needs a message object.
  bool takes_bytes() const { return form_ != Form::kText; }

  // These two leave `out` as it was if they fail.
  absl::Status Append(const google::protobuf::Message& message, std::string& out);
  absl::Status AppendBytes(absl::string_view bytes, const google::protobuf::Descriptor& type,
                           std::string& out) const;

 private:
  enum class Form { kJson, kText, kDelimited };

  Form form_;
  std::string scratch_;
  bool wrote_any_ = false;
};

}  // namespace protobind::cli

#endif  // PROTOBIND_CLI_MESSAGE_WRITER_H_
