// The RESOURCE_EXHAUSTED statuses that name a limit.

#ifndef PROTOBIND_ERRORS_INTERNAL_LIMIT_ERRORS_H_
#define PROTOBIND_ERRORS_INTERNAL_LIMIT_ERRORS_H_

#include <cstddef>

#include "absl/status/status.h"
#include "protobind/errors/limits.h"

namespace protobind::internal {

absl::Status TooDeep(const Limits& limits);
absl::Status TooManyKeys(const Limits& limits);
// For text in which each element repeats its list's key, which can be far longer than its source.
absl::Status CheckExpandedSize(size_t bytes, const Limits& limits);
absl::Status CheckInputSize(size_t bytes, const Limits& limits);

}  // namespace protobind::internal

#endif  // PROTOBIND_ERRORS_INTERNAL_LIMIT_ERRORS_H_
