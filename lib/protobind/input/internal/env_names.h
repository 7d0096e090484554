// Finds the field that an environment variable's name reaches.

#ifndef PROTOBIND_INPUT_INTERNAL_ENV_NAMES_H_
#define PROTOBIND_INPUT_INTERNAL_ENV_NAMES_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "protobind/input/internal/key_lookup.h"

namespace protobind::internal {

// The key for a name without its prefix, or empty if it reaches no field. "__" ends a step of the
// path, and "_" may: HOME__CITY, HOME_CITY, ITEMS_0_UNIT_PRICE, LABELS_TEAM. A map key that is all
// in capitals becomes lower case. A name with a dot or a bracket is a key already. The error for a
// name that reaches two fields is a sentence without its subject.
absl::StatusOr<std::string> KeyOfVariable(absl::string_view name, const KeyLookup& keys);

// For a name that reaches no field: a key that reaches none either, and is spelled like a path.
std::string KeyOfUnknownVariable(absl::string_view name, const KeyLookup& keys);

}  // namespace protobind::internal

#endif  // PROTOBIND_INPUT_INTERNAL_ENV_NAMES_H_
