// A small microservice whose handlers never see an invalid request.

#ifndef PROTOBIND_EXAMPLES_ACCOUNTS_SERVICE_H_
#define PROTOBIND_EXAMPLES_ACCOUNTS_SERVICE_H_

#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "accounts.guard.h"
#include "grpcpp/server.h"
#include "protobind/engine.h"

namespace accounts {

// Thread-safe.
class Directory {
 public:
  bool Has(const std::string& login) const;
  // Gives the new account's id.
  int64_t Add(const std::string& login);

 private:
  mutable std::mutex mutex_;
  std::set<std::string> logins_;
};

// `directory` must outlive the engine.
absl::StatusOr<protobind::Engine> MakeEngine(const Directory& directory);

class AccountsHandler final : public Accounts::Service {
 public:
  explicit AccountsHandler(Directory& directory) : directory_(directory) {}

 private:
  grpc::Status Create(grpc::ServerContext* context, const Account* request,
                      Account* response) override;

  Directory& directory_;
};

// Serves on a free port of loopback for as long as it lives.
class RunningService {
 public:
  RunningService(const protobind::Engine& engine, Directory& directory);

  std::string address() const { return "127.0.0.1:" + std::to_string(port_); }
  void Wait() { server_->Wait(); }

 private:
  AccountsHandler handler_;
  GuardedAccounts guarded_;
  int port_ = 0;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace accounts

#endif  // PROTOBIND_EXAMPLES_ACCOUNTS_SERVICE_H_
