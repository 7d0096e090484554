// The extension point for observing or vetoing a change to a field, by path or by Bind.
//
// A Listener is a plain value. Its functions run on the thread that makes the change.

#ifndef PROTOBIND_ACCESS_LISTENER_H_
#define PROTOBIND_ACCESS_LISTENER_H_

#include <functional>
#include <string>

#include "absl/status/status.h"
#include "google/protobuf/descriptor.h"
#include "protobind/convert/value.h"

namespace protobind {

// It lives only for the call, and so do the messages in its values.
struct Change {
  // In proto names: items[2].unit_price.
  std::string path;
  const google::protobuf::FieldDescriptor* field = nullptr;
  // Each is empty where the field is unset.
  Value old_value;
  Value new_value;
};

// Either member may be empty. Neither is called if the new value equals the old one.
struct Listener {
  // An error vetoes the change. Accessor::Set returns it; Bind reports a violation with the code
  // "vetoed" and the error's text.
  std::function<absl::Status(const Change&)> before;
  std::function<void(const Change&)> after;
};

}  // namespace protobind

#endif  // PROTOBIND_ACCESS_LISTENER_H_
