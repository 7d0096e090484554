// Reads the formats that give one record: .properties, .env, the environment and query strings.

#ifndef PROTOBIND_INPUT_INTERNAL_SETTINGS_READER_H_
#define PROTOBIND_INPUT_INTERNAL_SETTINGS_READER_H_

#include <memory>
#include <string>

#include "protobind/input/record_reader.h"

namespace protobind::internal {

absl::StatusOr<std::unique_ptr<RecordReader>> OpenSettings(absl::string_view utf8,
                                                           const google::protobuf::Descriptor& type,
                                                           const ReadOptions& options);

absl::StatusOr<std::unique_ptr<RecordReader>> OpenVariables(
    absl::Span<const std::string> entries, const google::protobuf::Descriptor& type,
    const ReadOptions& options);

}  // namespace protobind::internal

#endif  // PROTOBIND_INPUT_INTERNAL_SETTINGS_READER_H_
