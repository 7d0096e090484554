// Holds a message that comes from outside to the limits, so that the server and the command agree.

#ifndef PROTOBIND_ERRORS_INTERNAL_MESSAGE_LIMITS_H_
#define PROTOBIND_ERRORS_INTERNAL_MESSAGE_LIMITS_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"
#include "protobind/errors/limits.h"

namespace protobind::internal {

// How deep one of protobuf's parsers must go to show whether a message is within `max_depth`. They
// count a map's entry as a level, and the limit does not.
inline int ParserDepth(const Limits& limits) { return static_cast<int>(2 * limits.max_depth + 2); }

absl::Status CheckDepth(const google::protobuf::Message& message, const Limits& limits);

// INVALID_ARGUMENT, for bytes that did not parse as `type`.
absl::Status MalformedBytes(const google::protobuf::Descriptor& type);

// Replaces `message`. Malformed bytes are INVALID_ARGUMENT, and too deep a message
// RESOURCE_EXHAUSTED. The caller limits the size, since it knows what form the input came in.
absl::Status ParseWire(absl::string_view bytes, const Limits& limits,
                       google::protobuf::Message& message);

}  // namespace protobind::internal

#endif  // PROTOBIND_ERRORS_INTERNAL_MESSAGE_LIMITS_H_
