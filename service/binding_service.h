// protobind.v1.BindingService: admission, the batch and stream forms, metrics and logs.

#ifndef PROTOBIND_SERVICE_BINDING_SERVICE_H_
#define PROTOBIND_SERVICE_BINDING_SERVICE_H_

#include <atomic>
#include <cstddef>

#include "protobind/v1/service.grpc.pb.h"
#include "service/metrics.h"
#include "service/schema_store.h"

namespace protobind::internal {

struct ServiceOptions {
  size_t max_concurrent_calls = 128;
  size_t max_batch_items = 10000;
  size_t max_response_bytes = size_t{64} << 20;
  bool log_calls = false;
};

// It takes each request as bytes, where the generated service would parse it before it is admitted
// or counted.
class BindingService final : public grpc::Service {
 public:
  // `metrics` may be null. Both outlive the service.
  BindingService(const SchemaStore& store, Metrics* metrics, const ServiceOptions& options);

  size_t calls_started() const { return started_; }
  size_t calls_in_flight() const { return in_flight_; }

 private:
  class Call;

  // `path` is a literal: gRPC keeps the pointer.
  template <typename Response>
  void AddUnary(const char* path, grpc::Status (Call::*body)(absl::string_view, Response&));
  template <typename Request, typename ItemResult>
  void AddStream(const char* path);

  const SchemaStore& store_;
  Metrics* const metrics_;
  const ServiceOptions options_;
  std::atomic<size_t> started_{0};
  std::atomic<size_t> in_flight_{0};
};

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_BINDING_SERVICE_H_
