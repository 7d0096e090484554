// Finds what protobuf's JSON parser would drop or round without a word.

#ifndef PROTOBIND_CONVERT_INTERNAL_EXACT_JSON_H_
#define PROTOBIND_CONVERT_INTERNAL_EXACT_JSON_H_

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"

namespace protobind::internal {

// INVALID_ARGUMENT, which quotes none of the text, for a field that is given twice, a null in a
// list, or a number that would lose digits. Other mistakes are left to protobuf's parser.
absl::Status CheckExactJson(absl::string_view json, const google::protobuf::Descriptor& type);

}  // namespace protobind::internal

#endif  // PROTOBIND_CONVERT_INTERNAL_EXACT_JSON_H_
