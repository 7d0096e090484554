// The loop that validate, print and --base share.

#ifndef PROTOBIND_CLI_EACH_MESSAGE_H_
#define PROTOBIND_CLI_EACH_MESSAGE_H_

#include <functional>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/finding.h"
#include "cli/flags.h"

namespace protobind::cli {

struct InputMessage {
  // Makes `parsed` the message, if it came as bytes.
  absl::Status Parse() const;

  // Unset for text format, which is parsed already.
  std::optional<absl::string_view> bytes;
  google::protobuf::Message& parsed;
  const Limits& limits;
};

using MessageVisitor = std::function<absl::Status(const InputMessage&, Place)>;

// Visits each message of `file`. One that cannot be parsed, or whose visit fails, is reported and
// stepped over, and makes the result false. `format` and `encoding` may be empty.
absl::StatusOr<bool> ForEachMessage(InputFile& file, const std::string& format,
                                    const std::string& encoding, const Subject& subject,
                                    Console& console, const MessageVisitor& visit);

}  // namespace protobind::cli

#endif  // PROTOBIND_CLI_EACH_MESSAGE_H_
