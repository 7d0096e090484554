// The guards that the plugin writes for Editions files, through a real channel.

#include <memory>
#include <string>

#include "edition2023.guard.h"
#include "edition2024.guard.h"
#include "grpcpp/grpcpp.h"
#include "gtest/gtest.h"

namespace protobind::test {
namespace {

template <typename Api, typename Guard, typename Subject>
void ExpectGuarded() {
  struct : Api::Service {
    grpc::Status Echo(grpc::ServerContext* /*context*/, const Subject* request,
                      Subject* response) override {
      *response = *request;
      return grpc::Status::OK;
    }
  } handler;
  Guard guard(Engine(), handler);
  grpc::ServerBuilder builder;
  builder.RegisterService(&guard);
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  const auto stub = Api::NewStub(server->InProcessChannel({}));
  const auto echo = [&](int size) {
    Subject request;
    Subject response;
    request.mutable_part()->set_size(size);
    grpc::ClientContext context;
    const grpc::Status status = stub->Echo(&context, request, &response);
    return status.ok() ? std::to_string(response.part().size()) : status.error_message();
  };
  EXPECT_EQ(echo(9), "9");
  EXPECT_EQ(echo(10), "part.size: must be at most 9");
}

TEST(EditionsGuardTest, Edition2023) {
  namespace edition = ::tests::edition2023;
  ExpectGuarded<edition::Subjects, edition::GuardedSubjects, edition::Subject>();
}

TEST(EditionsGuardTest, Edition2024) {
  namespace edition = ::tests::edition2024;
  ExpectGuarded<edition::Subjects, edition::GuardedSubjects, edition::Subject>();
}

}  // namespace
}  // namespace protobind::test
