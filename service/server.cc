#include "service/server.h"

#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "absl/strings/str_cat.h"
#include "protobind/text/internal/status_macros.h"
#include "service/log.h"
#include "service/reflection.h"

namespace protobind::internal {

Server::Server(const ServerFlags& flags, const Engine::Builder& builder)
    : flags_(flags),
      store_(flags.schema, flags.allow_invalid_rules, builder),
      metrics_(flags.metrics_listen.empty() ? nullptr : Metrics::Create()),
      endpoint_(flags.endpoint),
      dispatcher_(endpoint_),
      health_(dispatcher_, {kBindingService}) {
  AddBindingService(store_, metrics_.get(), flags_.service, dispatcher_);
  AddReflection(store_, dispatcher_);
}

Server::~Server() { endpoint_.Shutdown(std::chrono::system_clock::now()); }

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerFlags& flags,
                                                      const Engine::Builder& builder,
                                                      grpc::Service* extra) {
  PROTOBIND_RETURN_IF_ERROR(Endpoint::Check(flags.endpoint));
  if (!flags.metrics_listen.empty()) {
    PROTOBIND_RETURN_IF_ERROR(CheckAddress("--metrics-listen", flags.metrics_listen,
                                           flags.endpoint.allow_plaintext, "--allow-plaintext"));
  }
  std::unique_ptr<Server> server(new Server(flags, builder));
  PROTOBIND_RETURN_IF_ERROR(server->store_.Load());
  if (server->metrics_ != nullptr) PROTOBIND_RETURN_IF_ERROR(server->ServeMetrics());
  PROTOBIND_RETURN_IF_ERROR(server->endpoint_.Start(server->dispatcher_, extra));
  malloc_trim(0);
  return server;
}

absl::Status Server::ServeMetrics() {
  const auto answer = [this](const HttpRequest& request) -> HttpResponse {
    if (request.path != "/metrics" && request.path != "/metrics/")
      return {404, "the only page is /metrics\n"};
    return {200, metrics_->Text(), "text/plain; version=0.0.4; charset=utf-8"};
  };
  PROTOBIND_ASSIGN_OR_RETURN(metrics_server_, HttpServer::Start(flags_.metrics_listen, answer));
  metrics_address_ = WithPort(flags_.metrics_listen, metrics_server_->port());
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

void Server::Stop(double drain_seconds) {
  using Seconds = std::chrono::duration<double>;
  const auto deadline = std::chrono::time_point_cast<Endpoint::Deadline::duration>(
      std::chrono::system_clock::now() + Seconds(flags_.grace_seconds));
  health_.StopServing();
  std::this_thread::sleep_for(Seconds(std::min(drain_seconds, flags_.grace_seconds)));
  endpoint_.StopListening(deadline);
  dispatcher_.EndBackgroundCalls();
  endpoint_.Shutdown(deadline);
}

}  // namespace protobind::internal
