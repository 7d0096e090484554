#include "protobind/errors/internal/limit_errors.h"

#include "absl/strings/str_cat.h"

namespace protobind::internal {

absl::Status TooDeep(const Limits& limits) {
  return absl::ResourceExhaustedError(absl::StrCat(
      "the message is nested deeper than the limit of ", limits.max_depth, " (max_depth)"));
}

absl::Status TooManyKeys(const Limits& limits) {
  return absl::ResourceExhaustedError(absl::StrCat("the input has more than the limit of ",
                                                   limits.max_keys, " keys and values (max_keys)"));
}

absl::Status CheckExpandedSize(size_t bytes, const Limits& limits) {
  constexpr size_t kGrowth = 16;
  if (bytes <= kGrowth * limits.max_input_bytes) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat("with a key for each value, the text is more than ", kGrowth,
                   " times the limit of ", limits.max_input_bytes, " bytes (max_input_bytes)"));
}

absl::Status CheckInputSize(size_t bytes, const Limits& limits) {
  if (bytes <= limits.max_input_bytes) return absl::OkStatus();
  return absl::ResourceExhaustedError(absl::StrCat("the input is larger than the limit of ",
                                                   limits.max_input_bytes,
                                                   " bytes (max_input_bytes)"));
}

}  // namespace protobind::internal
