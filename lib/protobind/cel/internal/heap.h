// The part of a Frame that most evaluations never need.

#ifndef PROTOBIND_CEL_INTERNAL_HEAP_H_
#define PROTOBIND_CEL_INTERNAL_HEAP_H_

#include <memory>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "google/protobuf/arena.h"
#include "protobind/cel/internal/fields.h"
#include "protobind/cel/internal/val.h"

namespace protobind::internal::cel {

struct Heap {
  pb::Arena arena;
  // The large maps of parsed messages, so that a lookup inside a macro does not sort one again.
  absl::flat_hash_map<std::pair<const pb::Message*, const FieldType*>, absl::Span<MapEntry>> maps;
  // The messages that the application's functions gave.
  std::vector<std::shared_ptr<const pb::Message>> messages;
  // The last RE2 that was compiled from a pattern that is not constant.
  std::shared_ptr<const void> pattern;
};

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_HEAP_H_
