// The server's log: one JSON object a line, on standard error. It is thread-safe.

#ifndef PROTOBIND_SERVICE_LOG_H_
#define PROTOBIND_SERVICE_LOG_H_

#include <initializer_list>
#include <utility>

#include "absl/strings/string_view.h"

namespace protobind::internal {

enum class Level { kInfo, kWarning, kError };

// Each value is escaped, so none can start a line of its own. Give none that came from a request.
void Log(Level level, absl::string_view event,
         std::initializer_list<std::pair<absl::string_view, absl::string_view>> fields = {});

// Sends gRPC's errors through Log, and silences protobuf's notes on malformed input.
void CaptureLibraryLogs();

// For a program that is no server: keeps protobuf from writing to standard error.
void SilenceProtobufLogs();

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_LOG_H_
