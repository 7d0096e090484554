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

class BindingService final : public v1::BindingService::Service {
 public:
  // `metrics` may be null. Both outlive the service.
  BindingService(const SchemaStore& store, Metrics* metrics, const ServiceOptions& options)
      : store_(store), metrics_(metrics), options_(options) {}

  size_t calls_started() const { return started_; }
  size_t calls_in_flight() const { return in_flight_; }

  grpc::Status Bind(grpc::ServerContext* context, const v1::BindRequest* request,
                    v1::BindResponse* response) override;
  grpc::Status Validate(grpc::ServerContext* context, const v1::ValidateRequest* request,
                        v1::ValidateResponse* response) override;
  grpc::Status Print(grpc::ServerContext* context, const v1::PrintRequest* request,
                     v1::PrintResponse* response) override;
  grpc::Status Describe(grpc::ServerContext* context, const v1::DescribeRequest* request,
                        v1::DescribeResponse* response) override;
  grpc::Status BatchBind(grpc::ServerContext* context, const v1::BatchBindRequest* request,
                         v1::BatchBindResponse* response) override;
  grpc::Status BatchValidate(grpc::ServerContext* context, const v1::BatchValidateRequest* request,
                             v1::BatchValidateResponse* response) override;
  grpc::Status StreamBind(
      grpc::ServerContext* context,
      grpc::ServerReaderWriter<v1::BindResult, v1::BindRequest>* stream) override;
  grpc::Status StreamValidate(
      grpc::ServerContext* context,
      grpc::ServerReaderWriter<v1::ValidateResult, v1::ValidateRequest>* stream) override;

 private:
  class Call;

  const SchemaStore& store_;
  Metrics* const metrics_;
  const ServiceOptions options_;
  std::atomic<size_t> started_{0};
  std::atomic<size_t> in_flight_{0};
};

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_BINDING_SERVICE_H_
