// The running server: its listener, its limits, and how it stops.

#ifndef PROTOBIND_SERVICE_SERVER_H_
#define PROTOBIND_SERVICE_SERVER_H_

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "service/binding_service.h"
#include "service/listener.h"
#include "service/metrics.h"
#include "service/schema_store.h"

namespace protobind::internal {

struct ServerFlags {
  SchemaFlags schema;
  bool allow_invalid_rules = false;
  bool watch = false;

  std::string listen = "127.0.0.1:50051";
  std::string metrics_listen;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  bool allow_plaintext = false;

  ServiceOptions service;
  size_t max_request_bytes = size_t{16} << 20;
  size_t max_buffer_bytes = size_t{512} << 20;
  double drain_seconds = 1;
  double grace_seconds = 20;
};

// One thread calls its members.
class Server {
 public:
  // `extra`, if given, is served too, and outlives the server.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerFlags& flags,
                                                       const Engine::Builder& builder,
                                                       grpc::Service* extra = nullptr);

  // As HOST:PORT, with the real port. The second is empty if there are no metrics.
  const std::string& address() const { return address_; }
  const std::string& metrics_address() const { return metrics_address_; }

  // A reload that fails keeps what is in force, and logs why.
  void Reload();
  void ReloadIfChanged();

  // Turns health to NOT_SERVING, goes on serving for `drain_seconds` so that balancers notice,
  // stops listening, and lets the calls in flight finish until the grace period ends.
  void Stop(double drain_seconds);

 private:
  Server(const ServerFlags& flags, const Engine::Builder& builder)
      : flags_(flags), store_(flags.schema, flags.allow_invalid_rules, builder) {}
  absl::Status Listen(grpc::Service* extra);
  // Waits until no call has started for a while.
  void AwaitLull(std::chrono::system_clock::time_point deadline) const;

  const ServerFlags flags_;
  SchemaStore store_;
  std::unique_ptr<Metrics> metrics_;
  std::unique_ptr<BindingService> service_;
  std::vector<std::unique_ptr<grpc::Service>> reflection_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor_;
  std::unique_ptr<Listener> listener_;
  std::string address_;
  std::string metrics_address_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_SERVER_H_
