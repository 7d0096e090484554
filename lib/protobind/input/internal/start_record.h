// Lets a reader use one Record, and its memory, for all of a stream.

#ifndef PROTOBIND_INPUT_INTERNAL_START_RECORD_H_
#define PROTOBIND_INPUT_INTERNAL_START_RECORD_H_

#include <cstdint>

#include "protobind/input/record_reader.h"

namespace protobind::internal {

inline void StartRecord(int64_t line, Record& record) {
  record.line = line;
  record.pairs.Clear();
  record.origins.clear();
  record.faults.clear();
  record.parts.clear();
  record.unreadable = {};
}

}  // namespace protobind::internal

#endif  // PROTOBIND_INPUT_INTERNAL_START_RECORD_H_
