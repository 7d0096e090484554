// gRPC server reflection, which describes the schemas in force as well as the server's own
// services.

#ifndef PROTOBIND_SERVICE_REFLECTION_H_
#define PROTOBIND_SERVICE_REFLECTION_H_

#include "service/dispatcher.h"
#include "service/schema_store.h"

namespace protobind::internal {

// Adds v1 and v1alpha. `store` outlives `dispatcher`.
void AddReflection(const SchemaStore& store, Dispatcher& dispatcher);

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_REFLECTION_H_
