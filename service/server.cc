#include "service/server.h"

#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <future>
#include <thread>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "grpc/grpc.h"
#include "grpcpp/generic/async_generic_service.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_builder.h"
#include "protobind/text/internal/addresses.h"
#include "protobind/text/internal/files.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"
#include "service/log.h"
#include "service/reflection.h"

namespace protobind::internal {
namespace {

using Seconds = std::chrono::duration<double>;

// For health checks, for reflection, and for telling callers that the server is full.
constexpr size_t kSpareThreads = 32;

// A proxy that cannot connect again soon gives up the connections that it kept. See examples/nginx.
constexpr std::chrono::milliseconds kLull(400);
constexpr std::chrono::seconds kMaxWaitForLull(3);

bool IsUnixSocket(absl::string_view address) { return absl::StartsWith(address, "unix:"); }

std::string WithPort(absl::string_view address, int port) {
  return absl::StrCat(address.substr(0, address.rfind(':')), ":", port);
}

absl::Status CheckAddress(absl::string_view flag, absl::string_view address, bool may_leave_host,
                          absl::string_view remedy) {
  if (IsUnixSocket(address)) return absl::OkStatus();
  if (!IsHostAndPort(address, true)) {
    return absl::InvalidArgumentError(absl::StrCat(flag, " needs HOST:PORT, not ", Quote(address)));
  }
  const absl::string_view host = address.substr(0, address.rfind(':'));
  if (may_leave_host || host == "localhost" || host == "[::1]" ||
      (IsIp(host, 4) && absl::StartsWith(host, "127."))) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      absl::StrCat(flag, " ", address, " is beyond loopback and has no TLS; give ", remedy));
}

absl::Status CheckFlags(const ServerFlags& flags) {
  if (flags.tls_cert.empty() != flags.tls_key.empty() ||
      (flags.tls_cert.empty() && !flags.tls_client_ca.empty())) {
    return absl::InvalidArgumentError("TLS needs both --tls-cert and --tls-key");
  }
  PROTOBIND_RETURN_IF_ERROR(CheckAddress("--listen", flags.listen,
                                         flags.allow_plaintext || !flags.tls_cert.empty(),
                                         "--tls-cert and --tls-key, or --allow-plaintext"));
  if (flags.metrics_listen.empty()) return absl::OkStatus();
  return CheckAddress("--metrics-listen", flags.metrics_listen, flags.allow_plaintext,
                      "--allow-plaintext");
}

absl::StatusOr<std::string> ReadPem(const std::string& path) {
  PROTOBIND_ASSIGN_OR_RETURN(std::string text, ReadFile(path, size_t{4} << 20));
  if (absl::StrContains(text, "-----BEGIN ")) return text;
  return absl::InvalidArgumentError(absl::StrCat(Quote(path), " is not in PEM form"));
}

// gRPC reports unusable credentials only for a port of its own, so a server with no methods tries
// them.
bool AreUsable(const std::shared_ptr<grpc::ServerCredentials>& credentials) {
  grpc::CallbackGenericService nothing;
  grpc::ServerBuilder builder;
  builder.AddListeningPort("127.0.0.1:0", credentials).RegisterCallbackGenericService(&nothing);
  return builder.BuildAndStart() != nullptr;
}

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> Credentials(const ServerFlags& flags) {
  if (flags.tls_cert.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  auto& pair = options.pem_key_cert_pairs.emplace_back();
  PROTOBIND_ASSIGN_OR_RETURN(pair.private_key, ReadPem(flags.tls_key));
  PROTOBIND_ASSIGN_OR_RETURN(pair.cert_chain, ReadPem(flags.tls_cert));
  if (!flags.tls_client_ca.empty()) {
    PROTOBIND_ASSIGN_OR_RETURN(options.pem_root_certs, ReadPem(flags.tls_client_ca));
    options.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
  }
  std::shared_ptr<grpc::ServerCredentials> credentials = grpc::SslServerCredentials(options);
  if (AreUsable(credentials)) return credentials;
  return absl::InvalidArgumentError(
      "the TLS files cannot be used; perhaps the key does not fit the certificate");
}

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerFlags& flags,
                                                      const Engine::Builder& builder,
                                                      grpc::Service* extra) {
  PROTOBIND_RETURN_IF_ERROR(CheckFlags(flags));
  std::unique_ptr<Server> server(new Server(flags, builder));
  PROTOBIND_RETURN_IF_ERROR(server->store_.Load());
  if (!flags.metrics_listen.empty()) {
    PROTOBIND_ASSIGN_OR_RETURN(server->metrics_, Metrics::Listen(flags.metrics_listen));
    server->metrics_address_ = WithPort(flags.metrics_listen, server->metrics_->port());
  }
  PROTOBIND_RETURN_IF_ERROR(server->Listen(extra));
  malloc_trim(0);
  return server;
}

absl::Status Server::Listen(grpc::Service* extra) {
  PROTOBIND_ASSIGN_OR_RETURN(const auto credentials, Credentials(flags_));
  service_ = std::make_unique<BindingService>(store_, metrics_.get(), flags_.service);
  reflection_ = NewReflectionServices(store_);

  grpc::EnableDefaultHealthCheckService(true);
  grpc::ServerBuilder builder;
  if (IsUnixSocket(flags_.listen)) {
    PROTOBIND_RETURN_IF_ERROR(CheckSocketIsFree(absl::StripPrefix(flags_.listen, "unix:")));
    builder.AddListeningPort(flags_.listen, credentials);
  } else {
    PROTOBIND_ASSIGN_OR_RETURN(listener_, Listener::Bind(flags_.listen));
    acceptor_ = builder.experimental().AddExternalConnectionAcceptor(
        grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD, credentials);
  }
  builder.SetMaxReceiveMessageSize(static_cast<int>(flags_.max_request_bytes));
  grpc::ResourceQuota quota;
  const size_t threads = flags_.service.max_concurrent_calls + kSpareThreads;
  builder.SetResourceQuota(
      quota.Resize(flags_.max_buffer_bytes).SetMaxThreads(static_cast<int>(threads)));
  // With gRPC's default of two, a thread would start and end for most calls.
  builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, kSpareThreads / 2);
  builder.RegisterService(service_.get());
  for (const auto& reflection : reflection_) builder.RegisterService(reflection.get());
  if (extra != nullptr) builder.RegisterService(extra);
  server_ = builder.BuildAndStart();
  if (server_ == nullptr) return absl::UnavailableError("cannot listen on " + flags_.listen);
  server_->GetHealthCheckService()->SetServingStatus(v1::BindingService::service_full_name(), true);
  address_ = flags_.listen;
  if (listener_ == nullptr) return absl::OkStatus();
  address_ = WithPort(flags_.listen, listener_->port());
  listener_->Start([this](int listening_socket, int connection) {
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters parameters;
    parameters.listener_fd = listening_socket;
    parameters.fd = connection;
    acceptor_->HandleNewConnection(&parameters);
  });
  return absl::OkStatus();
}

void Server::Reload() {
  const absl::Status status = store_.Load();
  // The allocator would keep the old schema's pages.
  malloc_trim(0);
  if (metrics_ != nullptr) metrics_->Reloaded(status.ok());
  if (!status.ok()) return Log(Level::kError, "reload_failed", {{"error", status.message()}});
  Log(Level::kInfo, "reloaded", {{"types", absl::StrCat(store_.current()->schema.types().size())}});
}

void Server::ReloadIfChanged() {
  if (store_.HasSettledChange()) Reload();
}

void Server::AwaitLull(std::chrono::system_clock::time_point deadline) const {
  size_t seen = 0;
  do {
    seen = service_->calls_started();
    std::this_thread::sleep_until(std::min(deadline, std::chrono::system_clock::now() + kLull));
  } while (service_->calls_started() != seen && std::chrono::system_clock::now() < deadline);
}

void Server::Stop(double drain_seconds) {
  const auto deadline = std::chrono::time_point_cast<std::chrono::system_clock::duration>(
      std::chrono::system_clock::now() + Seconds(flags_.grace_seconds));
  server_->GetHealthCheckService()->Shutdown();
  std::this_thread::sleep_for(Seconds(std::min(drain_seconds, flags_.grace_seconds)));
  listener_.reset();
  AwaitLull(std::min<std::chrono::system_clock::time_point>(
      deadline, std::chrono::system_clock::now() + kMaxWaitForLull));
  std::future<void> stopped = std::async(std::launch::async, [&] { server_->Shutdown(deadline); });
  // A health watch never ends by itself, so what is left once our own calls have been over for a
  // while is cancelled. The wait lets their last bytes leave.
  constexpr int kQuietLooks = 20;
  for (int quiet = 0;
       stopped.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready;) {
    quiet = service_->calls_in_flight() == 0 ? quiet + 1 : 0;
    if (quiet == kQuietLooks) grpc_server_cancel_all_calls(server_->c_server());
  }
}

}  // namespace protobind::internal
