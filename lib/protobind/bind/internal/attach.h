// The first stage of Bind: hangs each pair on the cell that its key names.

#ifndef PROTOBIND_BIND_INTERNAL_ATTACH_H_
#define PROTOBIND_BIND_INTERNAL_ATTACH_H_

#include "absl/status/status.h"
#include "protobind/bind/internal/binding.h"
#include "protobind/bind/internal/key_memo.h"

namespace protobind::internal {

// A key that names no cell becomes a failure or an ignored key. Then each of `required_fields` that
// got no text fails.
absl::Status AttachPairs(const Pairs& given, KeyMemo& memo, Binding& binding);

}  // namespace protobind::internal

#endif  // PROTOBIND_BIND_INTERNAL_ATTACH_H_
