// Writes CSV that a spreadsheet can open safely and RecordReader reads back unchanged.
//
// Thread-safe. Nothing is kept.

#ifndef PROTOBIND_INPUT_CSV_WRITER_H_
#define PROTOBIND_INPUT_CSV_WRITER_H_

#include <string>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace protobind {

// Appends one row and a line feed. A cell that could run as a formula gets an apostrophe before it,
// which RecordReader takes off. A plain negative number cannot run, and stays a number.
void AppendCsvRow(absl::Span<const absl::string_view> cells, char delimiter, std::string& out);

}  // namespace protobind

#endif  // PROTOBIND_INPUT_CSV_WRITER_H_
