// protobind.v1.BindingService: the unary, batch and stream forms, and their metrics and logs.

#ifndef PROTOBIND_SERVICE_BINDING_SERVICE_H_
#define PROTOBIND_SERVICE_BINDING_SERVICE_H_

#include <cstddef>

#include "service/dispatcher.h"
#include "service/metrics.h"
#include "service/schema_store.h"

namespace protobind::internal {

inline constexpr char kBindingService[] = "protobind.v1.BindingService";

struct ServiceOptions {
  size_t max_batch_items = 10000;
  size_t max_response_bytes = size_t{64} << 20;
  bool log_calls = false;
};

// `metrics` may be null. It and `store` outlive `dispatcher`.
void AddBindingService(const SchemaStore& store, Metrics* metrics, const ServiceOptions& options,
                       Dispatcher& dispatcher);

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_BINDING_SERVICE_H_
