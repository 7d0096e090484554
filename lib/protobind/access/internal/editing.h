// The changes to a message that Bind and Accessor share.

#ifndef PROTOBIND_ACCESS_INTERNAL_EDITING_H_
#define PROTOBIND_ACCESS_INTERNAL_EDITING_H_

#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/types/span.h"
#include "google/protobuf/message.h"
#include "protobind/access/listener.h"
#include "protobind/path/internal/field_path.h"

namespace protobind::internal {

// Appends default elements until the list has `size` of them.
void GrowList(const pb::FieldDescriptor& list, int size, pb::Message& message);
// Appends an entry with the step's key, which the map must not have yet.
pb::Message& AddEntry(const PathStep& step, pb::Message& message);
// Keeps the order of the other elements.
void RemoveElements(const pb::FieldDescriptor& field, absl::FunctionRef<bool(int index)> removed,
                    pb::Message& message);

// A copy that borrows no message.
Value Detach(const Value& value);

// Asks each listener, then calls `write`, then tells each listener. A veto comes back in `veto`,
// and the result is that of `write`. The values may borrow from the message.
absl::Status MakeChange(absl::Span<const Listener* const> listeners, PathView path,
                        const Value& old_value, const Value& new_value,
                        absl::FunctionRef<absl::Status()> write, absl::Status& veto);

}  // namespace protobind::internal

#endif  // PROTOBIND_ACCESS_INTERNAL_EDITING_H_
