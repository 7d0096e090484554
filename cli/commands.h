// The subcommands. Each gives its exit code, or an error that it has not yet shown.

#ifndef PROTOBIND_CLI_COMMANDS_H_
#define PROTOBIND_CLI_COMMANDS_H_

#include "absl/status/statusor.h"
#include "cli/console.h"
#include "cli/flags.h"

namespace protobind::cli {

absl::StatusOr<ExitCode> RunBind(const Flags& flags, Console& console);
absl::StatusOr<ExitCode> RunValidate(const Flags& flags, Console& console);
absl::StatusOr<ExitCode> RunPrint(const Flags& flags, Console& console);
absl::StatusOr<ExitCode> RunCheck(const Flags& flags, Console& console);

}  // namespace protobind::cli

#endif  // PROTOBIND_CLI_COMMANDS_H_
