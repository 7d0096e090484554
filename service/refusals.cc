#include "service/refusals.h"

#include <cstdint>

#include "absl/strings/str_cat.h"
#include "google/protobuf/io/coded_stream.h"
#include "protobind/schema/internal/wire_type.h"

namespace protobind::internal {
namespace {

constexpr uint32_t kRetrySeconds = 1;

// The messages of google/rpc are written by field number, so that a program may link its own.
std::string Varint(uint64_t value) {
  uint8_t bytes[10];
  return {bytes, google::protobuf::io::CodedOutputStream::WriteVarint64ToArray(value, bytes)};
}

std::string NumberField(uint32_t number, uint32_t value) {
  return Varint(number << 3 | kVarint) + Varint(value);
}

std::string BytesField(uint32_t number, absl::string_view bytes) {
  return absl::StrCat(Varint(number << 3 | kLength), Varint(bytes.size()), bytes);
}

// As an element of google.rpc.Status.details.
std::string Detail(absl::string_view type, absl::string_view bytes) {
  return BytesField(
      3, BytesField(1, absl::StrCat("type.googleapis.com/", type)) + BytesField(2, bytes));
}

std::string ErrorInfo(absl::string_view reason) {
  return Detail("google.rpc.ErrorInfo", BytesField(1, reason) + BytesField(2, "protobind"));
}

grpc::Status Exhausted(const std::string& message, const std::string& details) {
  constexpr grpc::StatusCode kCode = grpc::StatusCode::RESOURCE_EXHAUSTED;
  return {kCode, message, NumberField(1, kCode) + BytesField(2, message) + details};
}

}  // namespace

grpc::Status ServerFull(const std::string& message) {
  const std::string retry_info = BytesField(1, NumberField(1, kRetrySeconds));
  return Exhausted(message, ErrorInfo("SERVER_FULL") + Detail("google.rpc.RetryInfo", retry_info));
}

grpc::Status LimitExceeded(const std::string& message) {
  return Exhausted(message, ErrorInfo("LIMIT_EXCEEDED"));
}

}  // namespace protobind::internal
