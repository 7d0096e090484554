#include "cli/each_message.h"

#include "cli/message_reader.h"
#include "protobind/errors/internal/message_limits.h"
#include "protobind/input/internal/text_buffer.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::cli {
namespace {

absl::Status InPlace(Place place, absl::string_view message) {
  return InFile(place.file, place.line > 0 ? internal::ErrorAtLine(place.line, message)
                                           : absl::InvalidArgumentError(message));
}

}  // namespace

absl::Status InputMessage::Parse() const {
  return bytes ? internal::ParseWire(*bytes, limits, parsed) : absl::OkStatus();
}

absl::StatusOr<bool> ForEachMessage(InputFile& file, const std::string& format,
                                    const std::string& encoding, const Subject& subject,
                                    Console& console, const MessageVisitor& visit) {
  const Limits& limits = subject.loaded.engine.limits();
  const auto message = subject.NewMessage();
  const auto reader = MessageReader::Open(file, *message, {format, encoding, limits});
  if (!reader.ok()) return InFile(file.name(), reader.status());
  const WireInspector inspector(*message, limits);
  bool all_read = true;
  bool warned = false;
  for (bool first = true;; first = false) {
    const absl::StatusOr<MessageReader::Item> item = (*reader)->Next(*message);
    if (!item.ok()) return InFile(file.name(), item.status());
    if (!item->found && first) console.Warn({file.name()}, "there is no message");
    if (!item->found) return all_read;
    const Place place = {file.name(), item->line};
    if (!warned && item->bytes && inspector.HasUnknownFields(*item->bytes)) {
      console.Warn(place, "the message has fields that its type does not declare");
      warned = true;
    }
    const absl::Status status = item->problem.empty()
                                    ? visit({item->bytes, *message, limits}, place)
                                    : absl::InvalidArgumentError(item->problem);
    PROTOBIND_RETURN_IF_ERROR(console.out().FlushIfFull());
    if (!status.ok()) console.Fail(InPlace(place, status.message()));
    all_read = all_read && status.ok();
  }
}

}  // namespace protobind::cli
