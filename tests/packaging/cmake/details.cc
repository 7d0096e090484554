// Reads protobind's status details with the program's own generated google/rpc code.

#include <iostream>

#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "member.pb.h"
#include "protobind/engine.h"
#include "protobind/rpc/status.h"

int main() {
  const grpc::Status refusal =
      protobind::ToGrpcStatus(protobind::Engine().Validate(club::Member()));
  google::rpc::Status status;
  google::rpc::BadRequest request;
  if (!status.ParseFromString(refusal.error_details()) || !status.details(1).UnpackTo(&request))
    return 1;
  std::cout << request.field_violations(0).field() << ' ' << request.field_violations(0).reason();
}
