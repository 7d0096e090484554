#include "protobind/errors/internal/message_limits.h"

#include "absl/strings/str_cat.h"
#include "google/protobuf/descriptor.pb.h"
#include "google/protobuf/io/coded_stream.h"
#include "protobind/errors/internal/limit_errors.h"
#include "protobind/schema/internal/reflection.h"
#include "protobind/schema/internal/value_kind.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {
namespace {

bool IsDeeperThan(const pb::Message& message, size_t levels) {
  if (!message.GetDescriptor()->options().map_entry() && levels-- == 0) return true;
  return AnyHeldMessage(message,
                        [&](const pb::Message& held) { return IsDeeperThan(held, levels); });
}

}  // namespace

absl::Status CheckDepth(const pb::Message& message, const Limits& limits) {
  return IsDeeperThan(message, limits.max_depth) ? TooDeep(limits) : absl::OkStatus();
}

absl::Status MalformedBytes(const pb::Descriptor& type) {
  return absl::InvalidArgumentError(
      absl::StrCat("the bytes are no valid ", View(type.full_name())));
}

absl::Status ParseWire(absl::string_view bytes, const Limits& limits, pb::Message& message) {
  const auto parse = [&](int levels) {
    pb::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(bytes.data()),
                                   static_cast<int>(bytes.size()));
    input.SetRecursionLimit(levels);
    return message.ParsePartialFromCodedStream(&input) && input.ConsumedEntireMessage();
  };
  if (parse(static_cast<int>(limits.max_depth) - 1)) return absl::OkStatus();
  // The parser does not say why it failed. What it read shows why.
  const bool parsed = parse(ParserDepth(limits));
  PROTOBIND_RETURN_IF_ERROR(CheckDepth(message, limits));
  return parsed ? absl::OkStatus() : MalformedBytes(*message.GetDescriptor());
}

}  // namespace protobind::internal
