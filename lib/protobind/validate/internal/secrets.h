// Keeps sensitive values out of the text that an expression builds.

#ifndef PROTOBIND_VALIDATE_INTERNAL_SECRETS_H_
#define PROTOBIND_VALIDATE_INTERNAL_SECRETS_H_

#include "absl/strings/string_view.h"
#include "protobind/path/internal/key_resolver.h"
#include "protobind/path/internal/location.h"

namespace protobind::internal {

// Whether `said`, the result of the expression `source` on what is at `path` and `location`, may
// hold a sensitive value. It cannot if it is a literal of the source, or if the expression is on
// nothing sensitive and names no sensitive field.
bool MayRevealSecret(absl::string_view said, absl::string_view source, PathView path,
                     const Location& location, const KeyResolver& resolver);

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_SECRETS_H_
