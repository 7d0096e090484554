// The one form that a mistake in a schema's options is reported in.

#ifndef PROTOBIND_SCHEMA_INTERNAL_SCHEMA_ERROR_H_
#define PROTOBIND_SCHEMA_INTERNAL_SCHEMA_ERROR_H_

#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"
#include "protobind/schema/internal/value_kind.h"

namespace protobind::internal {

// "FILE:LINE: FULL_NAME: CAUSE" for a message, a field, a oneof or a method in `file`. The line is
// left out if the descriptor has no source information.
template <typename Element>
std::string SchemaError(const pb::FileDescriptor& file, const Element& element,
                        absl::string_view cause) {
  pb::SourceLocation location;
  const std::string line =
      element.GetSourceLocation(&location) ? absl::StrCat(":", location.start_line + 1) : "";
  return absl::StrCat(View(file.name()), line, ": ", View(element.full_name()), ": ", cause);
}

}  // namespace protobind::internal

#endif  // PROTOBIND_SCHEMA_INTERNAL_SCHEMA_ERROR_H_
