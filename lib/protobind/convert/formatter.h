// The extension point for a value's text form. The built-in formats implement it too.
//
// A Formatter is shared between threads, so its methods must be thread-safe.

#ifndef PROTOBIND_CONVERT_FORMATTER_H_
#define PROTOBIND_CONVERT_FORMATTER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "protobind/convert/value.h"
#include "protobind/text/context.h"

namespace protobind {

class Formatter {
 public:
  virtual ~Formatter() = default;

  // INVALID_ARGUMENT, OUT_OF_RANGE and NOT_FOUND mean that the text is no such value: binding
  // reports a typeMismatch. Any other error fails the call. An empty Value leaves the field unset.
  virtual absl::StatusOr<Value> Parse(absl::string_view text,
                                      const ResolvedContext& context) const = 0;

  // Text that Parse reads back as `value`.
  virtual absl::StatusOr<std::string> Print(const Value& value,
                                            const ResolvedContext& context) const = 0;

  // Text that Parse accepts, for a mismatch's message. Empty if there is none to show.
  virtual std::string Example(const ResolvedContext& /*context*/) const { return {}; }

  // Whether one text is a whole List or Map. If not, it is one element or one value of the map.
  virtual bool whole() const { return false; }
};

using FormatterPtr = std::shared_ptr<const Formatter>;

}  // namespace protobind

#endif  // PROTOBIND_CONVERT_FORMATTER_H_
