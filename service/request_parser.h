// Parses requests, and counts their parts first: two bytes on the wire can take hundreds in memory.
//
// Malformed bytes are INVALID_ARGUMENT, and a passed limit is RESOURCE_EXHAUSTED.

#ifndef PROTOBIND_SERVICE_REQUEST_PARSER_H_
#define PROTOBIND_SERVICE_REQUEST_PARSER_H_

#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"
#include "protobind/errors/limits.h"

namespace protobind::internal {

absl::Status ParseRequest(absl::string_view bytes, const Limits& limits,
                          google::protobuf::Message& request);

// The requests of a batch, still as bytes. They point into `bytes`.
absl::StatusOr<std::vector<absl::string_view>> SplitBatch(absl::string_view bytes,
                                                          size_t max_items);

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_REQUEST_PARSER_H_
