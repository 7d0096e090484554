// Each input is tried as ProtoJSON and as wire bytes, for a type of proto3 and one of proto2.
#include <string>

#include "legacy.pb.h"
#include "protobind/json/internal/printer.h"
#include "protobind/json/internal/reader.h"
#include "sample.pb.h"
#include "tests/fuzz/target.h"

namespace protobind::fuzz {
namespace {

// Within protobuf's own limit, even through maps.
constexpr size_t kMaxDepth = 30;

template <typename Message>
void Try(const std::string& input) {
  const auto read = [](const std::string& json) {
    return internal::ReadProtoJson(json, *Message::descriptor(), {kMaxDepth});
  };
  const auto print = [](const std::string& bytes) {
    return internal::PrintProtoJson(bytes, *Message::descriptor(), kMaxDepth);
  };
  const absl::StatusOr<std::string> read_bytes = read(input);
  const std::string bytes = read_bytes.value_or(input);
  Message message;
  const bool parsed = message.ParsePartialFromString(bytes);
  Require(
      !read_bytes.ok() || (parsed && message.GetReflection()->GetUnknownFields(message).empty()),
      "what is read is a message of the type");

  const absl::StatusOr<std::string> json = print(bytes);
  if (absl::IsResourceExhausted(json.status()) && !read_bytes.ok()) return;
  Require(parsed || !json.ok(), "only a message is printed");
  if (!parsed) return;
  Require(json.value_or("") == print(message.SerializePartialAsString()).value_or(""),
          "bytes mean what they do to protobuf");
  if (!json.ok()) return;
  const absl::StatusOr<std::string> again = read(*json);
  Require(again.ok() && print(*again) == json, "what is printed reads back");
}

}  // namespace
}  // namespace protobind::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string input(reinterpret_cast<const char*>(data), size);
  protobind::fuzz::Try<tests::json::Sample>(input);
  protobind::fuzz::Try<tests::json::Legacy>(input);
  return 0;
}
