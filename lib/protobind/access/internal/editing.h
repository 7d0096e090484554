// The changes to a message that Bind and Accessor share.

#ifndef PROTOBIND_ACCESS_INTERNAL_EDITING_H_
#define PROTOBIND_ACCESS_INTERNAL_EDITING_H_

#include <optional>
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

// Gives nothing if the values are equal. They may borrow from the message; the result does not.
std::optional<Change> DescribeChange(PathView path, const Value& old_value, const Value& new_value);

using Listeners = absl::Span<const Listener* const>;

// Gives the first veto.
absl::Status AskListeners(Listeners listeners, const Change& change);
void TellListeners(Listeners listeners, const Change& change);

}  // namespace protobind::internal

#endif  // PROTOBIND_ACCESS_INTERNAL_EDITING_H_
