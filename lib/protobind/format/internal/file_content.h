// The named format that reads a file's content, confined to one folder.

#ifndef PROTOBIND_FORMAT_INTERNAL_FILE_CONTENT_H_
#define PROTOBIND_FORMAT_INTERNAL_FILE_CONTENT_H_

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"
#include "protobind/format/conversion_service.h"

namespace protobind::internal {

inline constexpr char kFileContent[] = "file_content";

// Opens the folder now, and keeps it open. An error if it cannot.
absl::StatusOr<ConversionService::Builder::NamedFormatterFactory> FileContentFormat(
    const std::string& folder, size_t max_bytes);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_FILE_CONTENT_H_
