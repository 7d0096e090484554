// gRPC server reflection, which describes the schemas in force as well as the server's own
// services.

#ifndef PROTOBIND_SERVICE_REFLECTION_H_
#define PROTOBIND_SERVICE_REFLECTION_H_

#include <memory>
#include <vector>

#include "grpcpp/impl/service_type.h"
#include "service/schema_store.h"

namespace protobind::internal {

// One service for v1 and one for v1alpha. `store` outlives them.
std::vector<std::unique_ptr<grpc::Service>> NewReflectionServices(const SchemaStore& store);

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_REFLECTION_H_
