// Reads and writes any message by path, with conversion: Spring's BeanWrapper.
//
// An Accessor is not thread-safe. It refers to its message and to the Engine that made it, which
// must outlive it.

#ifndef PROTOBIND_ACCESS_ACCESSOR_H_
#define PROTOBIND_ACCESS_ACCESSOR_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"
#include "protobind/access/listener.h"
#include "protobind/convert/value.h"
#include "protobind/text/context.h"

namespace protobind {
namespace internal {
struct AccessServices;
}  // namespace internal

// Paths are spelled as keys are: managing_director.salary, accounts[2], accounts[KEY]. One that
// names no field is NOT_FOUND, and a malformed one INVALID_ARGUMENT.
class Accessor {
 public:
  // The value is empty if the field or a message above it is unset, or the map has no such key. An
  // index past the end is OUT_OF_RANGE. A message in the value is borrowed.
  absl::StatusOr<Value> Get(absl::string_view path) const;
  // One value as its field's format writes it.
  absl::StatusOr<std::string> GetText(absl::string_view path) const;

  // Converts the value to the field's type, text by the field's format, and creates the messages
  // and elements on the way. An empty Value clears the field, or removes the element. A read-only
  // field is PERMISSION_DENIED. On an error the message is unchanged.
  absl::Status Set(absl::string_view path, const Value& value);
  // Sets what it can. The error has the first failure's code, and names each, one a line.
  absl::Status SetAll(const std::vector<std::pair<std::string, Value>>& values);

  bool IsReadable(absl::string_view path) const { return Get(path).ok(); }
  bool IsWritable(absl::string_view path) const;
  // The last field on the path.
  absl::StatusOr<const google::protobuf::FieldDescriptor*> FieldAt(absl::string_view path) const;

  void AddListener(Listener listener) { listeners_.push_back(std::move(listener)); }

 private:
  friend class Engine;
  Accessor(const internal::AccessServices& services, google::protobuf::Message& message,
           Context context, std::vector<Listener> listeners)
      : services_(&services),
        message_(&message),
        context_(std::move(context)),
        listeners_(std::move(listeners)) {}

  const internal::AccessServices* services_;
  google::protobuf::Message* message_;
  Context context_;
  std::vector<Listener> listeners_;
};

}  // namespace protobind

#endif  // PROTOBIND_ACCESS_ACCESSOR_H_
