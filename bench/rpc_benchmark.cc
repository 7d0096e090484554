// Times the Bind RPC beside an echo of the same request, on one server on loopback. Prints JSON.
// Run it from the workspace root.

#include <algorithm>
#include <chrono>
#include <functional>
#include <iostream>
#include <thread>

#include "absl/strings/str_format.h"
#include "bench/workload.h"
#include "echo.grpc.pb.h"
#include "grpcpp/grpcpp.h"
#include "protobind/v1/service.grpc.pb.h"
#include "service/server.h"

namespace protobind::bench {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int kCallers = 4;
constexpr int kBatchItems = 100;
// The cases take turns, so that a change in the machine's load falls on each alike.
constexpr int kRounds = 6;
constexpr std::chrono::milliseconds kTurn(500);

// It answers on gRPC's own thread, which is the least that a call can cost.
class EchoServer final : public ::bench::EchoService::CallbackService {
  grpc::ServerUnaryReactor* Echo(grpc::CallbackServerContext* context,
                                 const v1::BindRequest* request,
                                 v1::BindRequest* response) override {
    *response = *request;
    grpc::ServerUnaryReactor* const reactor = context->DefaultReactor();
    reactor->Finish(grpc::Status::OK);
    return reactor;
  }
};

struct Case {
  const char* name;
  int items;
  std::function<bool(grpc::ClientContext&)> call;
  std::vector<double> microseconds = {};

  void TakeTurn() {
    std::vector<double> times[kCallers];
    std::vector<std::thread> callers;
    const Clock::time_point end = Clock::now() + kTurn;
    for (std::vector<double>& own : times) {
      callers.emplace_back([&] {
        for (Clock::time_point start; (start = Clock::now()) < end;) {
          grpc::ClientContext context;
          Expect(call(context), "the right answer");
          own.push_back(std::chrono::duration<double, std::micro>(Clock::now() - start).count());
        }
      });
    }
    for (std::thread& caller : callers) caller.join();
    for (const std::vector<double>& own : times)
      microseconds.insert(microseconds.end(), own.begin(), own.end());
  }

  std::string Summary() {
    std::sort(microseconds.begin(), microseconds.end());
    const size_t count = microseconds.size();
    const double seconds = kRounds * std::chrono::duration<double>(kTurn).count();
    return absl::StrFormat(R"("%s": {"items_per_second": %.0f, "p50_us": %.0f, "p99_us": %.0f})",
                           name, count * items / seconds, microseconds[count / 2],
                           microseconds[count * 99 / 100]);
  }
};

int Run() {
  internal::ServerFlags flags;
  flags.schema.schemas = {"bench/order.proto"};
  flags.endpoint.listen = "127.0.0.1:0";
  EchoServer echo;
  const auto server = internal::Server::Start(flags, {}, &echo);
  Expect(server.ok(), "the server starts; run this from the workspace root");
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const auto channel = grpc::CreateCustomChannel((*server)->address(),
                                                 grpc::InsecureChannelCredentials(), arguments);
  const auto echoes = ::bench::EchoService::NewStub(channel);
  const auto binds = v1::BindingService::NewStub(channel);

  v1::BindRequest request;
  request.set_type("bench.native.Order");
  for (const auto& [key, value] : ValidOrderPairs()) {
    v1::Entry& entry = *request.add_entries();
    entry.set_key(key);
    entry.set_value(value);
  }
  v1::BatchBindRequest batch;
  for (int i = 0; i < kBatchItems; ++i) *batch.add_requests() = request;

  Case cases[] = {{"echo", 1,
                   [&](grpc::ClientContext& context) {
                     v1::BindRequest response;
                     return echoes->Echo(&context, request, &response).ok() &&
                            response.entries_size() == request.entries_size();
                   }},
                  {"bind", 1,
                   [&](grpc::ClientContext& context) {
                     v1::BindResponse response;
                     return binds->Bind(&context, request, &response).ok() &&
                            !response.message().value().empty();
                   }},
                  {"batch", kBatchItems, [&](grpc::ClientContext& context) {
                     v1::BatchBindResponse response;
                     return binds->BatchBind(&context, batch, &response).ok() &&
                            response.results_size() == kBatchItems &&
                            response.results(kBatchItems - 1).has_response();
                   }}};
  for (int round = 0; round < kRounds; ++round) {
    for (Case& one : cases) one.TakeTurn();
  }
  std::cout << "{" << cases[0].Summary() << ", " << cases[1].Summary() << ", " << cases[2].Summary()
            << "}\n";
  (*server)->Stop(0);
  return 0;
}

}  // namespace

}  // namespace protobind::bench

int main() { return protobind::bench::Run(); }
