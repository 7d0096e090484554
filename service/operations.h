// What each RPC does with one request, apart from gRPC.

#ifndef PROTOBIND_SERVICE_OPERATIONS_H_
#define PROTOBIND_SERVICE_OPERATIONS_H_

#include "absl/status/statusor.h"
#include "protobind/v1/service.pb.h"
#include "service/schema_flags.h"

namespace protobind::internal {

struct Result {
  // The message type that the request named, if the schema has it.
  const google::protobuf::Descriptor* type = nullptr;
  absl::StatusOr<Report> report = Report();
  // The caller asked for the violations in the response, so they are no refusal.
  bool answered = false;

  absl::StatusCode code() const {
    if (!report.ok()) return report.status().code();
    return report->valid() || answered ? absl::StatusCode::kOk : absl::StatusCode::kInvalidArgument;
  }
};

// Each fills `response` only if the result's code is OK.
Result Perform(const LoadedSchema& loaded, const v1::BindRequest& request,
               v1::BindResponse& response);
Result Perform(const LoadedSchema& loaded, const v1::ValidateRequest& request,
               v1::ValidateResponse& response);
Result Perform(const LoadedSchema& loaded, const v1::PrintRequest& request,
               v1::PrintResponse& response);
Result Perform(const LoadedSchema& loaded, const v1::DescribeRequest& request,
               v1::DescribeResponse& response);

// For an item of a batch or a stream whose code is not OK.
void FillError(const Result& result, v1::ItemError& error);

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_OPERATIONS_H_
