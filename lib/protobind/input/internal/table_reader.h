// Reads CSV and TSV: a record for each row.

#ifndef PROTOBIND_INPUT_INTERNAL_TABLE_READER_H_
#define PROTOBIND_INPUT_INTERNAL_TABLE_READER_H_

#include <memory>

#include "protobind/input/internal/text_buffer.h"
#include "protobind/input/record_reader.h"

namespace protobind::internal {

absl::StatusOr<std::unique_ptr<RecordReader>> OpenTable(TextBuffer text,
                                                        const google::protobuf::Descriptor& type,
                                                        ReadOptions options);

}  // namespace protobind::internal

#endif  // PROTOBIND_INPUT_INTERNAL_TABLE_READER_H_
