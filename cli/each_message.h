// The loop that validate, print and --base share.

#ifndef PROTOBIND_CLI_EACH_MESSAGE_H_
#define PROTOBIND_CLI_EACH_MESSAGE_H_

#include <functional>
#include <string>

#include "absl/status/status.h"
#include "cli/console.h"
#include "cli/files.h"
#include "cli/finding.h"
#include "cli/flags.h"

namespace protobind::cli {

using MessageVisitor = std::function<absl::Status(const google::protobuf::Message&, Place)>;

// Visits each message of `file`. One that cannot be parsed, or whose visit fails, is reported and
// stepped over, and makes the result false. `format` and `encoding` may be empty.
absl::StatusOr<bool> ForEachMessage(InputFile& file, const std::string& format,
                                    const std::string& encoding, const Subject& subject,
                                    Console& console, const MessageVisitor& visit);

}  // namespace protobind::cli

#endif  // PROTOBIND_CLI_EACH_MESSAGE_H_
