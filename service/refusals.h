// The two meanings of RESOURCE_EXHAUSTED, which a client tells apart by the status's details.

#ifndef PROTOBIND_SERVICE_REFUSALS_H_
#define PROTOBIND_SERVICE_REFUSALS_H_

#include <string>

#include "grpcpp/support/status.h"

namespace protobind::internal {

// The same call may succeed later. It has an ErrorInfo and a RetryInfo.
grpc::Status ServerFull(const std::string& message);

// The same call would fail again. It has an ErrorInfo alone.
grpc::Status LimitExceeded(const std::string& message);

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_REFUSALS_H_
