// This program links its own generated google/rpc code, and reads the details with it.

#include "protobind/rpc/status.h"

#include <string>

#include "gmock/gmock.h"
#include "google/rpc/error_details.pb.h"
#include "google/rpc/status.pb.h"
#include "notes.pb.h"
#include "protobind/engine.h"

namespace protobind {
namespace {

using ::tests::rpc::Note;

TEST(StatusTest, HasThreeDetails) {
  BindOptions options;
  options.context.locale = "fr";
  Note note;
  const grpc::Status status = ToGrpcStatus(Engine().Bind({{"id", "x\n"}}, note, options));
  google::rpc::Status proto;
  google::rpc::ErrorInfo info;
  google::rpc::BadRequest bad_request;
  v1::Violations violations;
  ASSERT_TRUE(proto.ParseFromString(status.error_details()) && proto.details_size() == 3);
  ASSERT_TRUE(proto.details(0).UnpackTo(&info) && proto.details(1).UnpackTo(&bad_request) &&
              proto.details(2).UnpackTo(&violations));
  EXPECT_EQ(proto.code(), grpc::StatusCode::INVALID_ARGUMENT);
  EXPECT_EQ(proto.message(), status.error_message());
  EXPECT_THAT(
      proto.message(),
      ::testing::StartsWith(R"(2 violations; the first is id: "x\n" is not a whole number)"));
  EXPECT_EQ(info.reason(), "TYPE_MISMATCH");
  const auto& second = bad_request.field_violations(1);
  EXPECT_EQ(second.field() + " " + second.reason() + " " + second.description(),
            "text SIZE must have 1 to 5 characters");
  EXPECT_EQ(second.localized_message().locale() + " " + second.localized_message().message(),
            "fr doit compter de 1 à 5 caractères");
  EXPECT_EQ(violations.violations(1).code(), "Size");
}

TEST(StatusTest, PassesOtherOutcomesThrough) {
  EXPECT_TRUE(ToGrpcStatus(Report()).ok());
  const grpc::Status status =
      ToGrpcStatus(absl::StatusOr<Report>(absl::ResourceExhaustedError("too much")));
  EXPECT_EQ(status.error_code(), grpc::StatusCode::RESOURCE_EXHAUSTED);
  EXPECT_FALSE(ReadStatusDetails(status));
  EXPECT_FALSE(ReadStatusDetails({grpc::StatusCode::INVALID_ARGUMENT, "", "\xFF"}));
}

}  // namespace

}  // namespace protobind
