// Reads a whole file.

#ifndef PROTOBIND_TEXT_INTERNAL_FILES_H_
#define PROTOBIND_TEXT_INTERNAL_FILES_H_

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"

namespace protobind::internal {

// Each error names the path. A file of more than `max_bytes` is RESOURCE_EXHAUSTED.
absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes);

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_FILES_H_
