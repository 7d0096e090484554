// What the server does with an application's own code that blocks or throws.

#include <atomic>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/synchronization/notification.h"
#include "grpcpp/grpcpp.h"
#include "gtest/gtest.h"
#include "protobind/v1/service.grpc.pb.h"
#include "service/server.h"

namespace protobind::internal {
namespace {

class ExtensionsTest : public testing::Test {
 protected:
  void Serve(size_t max_concurrent_calls, Constraint constraint) {
    ServerFlags flags;
    flags.schema.schemas = {"examples/custom_server/member.proto"};
    flags.endpoint.listen = "127.0.0.1:0";
    flags.endpoint.max_concurrent_calls = max_concurrent_calls;
    auto server = Server::Start(
        flags, Engine::Builder().AddConstraint("LowerCase", std::move(constraint), "is wrong"));
    ASSERT_TRUE(server.ok()) << server.status();
    server_ = *std::move(server);
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    stub_ = v1::BindingService::NewStub(grpc::CreateCustomChannel(
        server_->address(), grpc::InsecureChannelCredentials(), arguments));
  }

  grpc::Status Bind() {
    v1::BindRequest request;
    request.set_type("club.Member");
    request.set_form("login=ada");
    grpc::ClientContext context;
    v1::BindResponse response;
    return stub_->Bind(&context, request, &response);
  }

  std::unique_ptr<Server> server_;
  std::unique_ptr<v1::BindingService::Stub> stub_;
};

TEST_F(ExtensionsTest, EachSlotCanBlockAndTheNextCallIsRefused) {
  const size_t slots = EndpointOptions().max_concurrent_calls;
  std::atomic<size_t> blocked{0};
  absl::Notification all_blocked;
  absl::Notification release;
  ASSERT_NO_FATAL_FAILURE(Serve(slots, [&](const Value&, const auto&) {
    if (++blocked == slots) all_blocked.Notify();
    release.WaitForNotification();
    return true;
  }));
  std::vector<std::thread> callers;
  for (size_t i = 0; i < slots; ++i) callers.emplace_back([&] { EXPECT_TRUE(Bind().ok()); });
  all_blocked.WaitForNotification();
  EXPECT_EQ(Bind().error_code(), grpc::StatusCode::RESOURCE_EXHAUSTED);
  release.Notify();
  for (std::thread& caller : callers) caller.join();
  EXPECT_TRUE(Bind().ok());
}

TEST_F(ExtensionsTest, AnExceptionFailsOneCallAndFreesItsSlot) {
  std::atomic<bool> throws{true};
  ASSERT_NO_FATAL_FAILURE(Serve(1, [&](const Value&, const auto&) {
    if (throws) throw std::runtime_error("secret");
    return true;
  }));
  const grpc::Status status = Bind();
  EXPECT_EQ(status.error_code(), grpc::StatusCode::UNKNOWN);
  EXPECT_EQ(status.error_message().find("secret"), std::string::npos);
  throws = false;
  EXPECT_TRUE(Bind().ok());
}

}  // namespace
}  // namespace protobind::internal
