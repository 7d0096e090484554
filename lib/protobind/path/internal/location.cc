#include "protobind/path/internal/location.h"

#include "google/protobuf/descriptor.pb.h"
#include "protobind/path/internal/map_entries.h"

namespace protobind::internal {

const pb::Message* Location::message() const {
  const pb::Reflection& reflection = *holder->GetReflection();
  if (index >= 0) return &reflection.GetRepeatedMessage(*holder, field, index);
  const bool set =
      holder->GetDescriptor()->options().map_entry() || reflection.HasField(*holder, field);
  return set ? &reflection.GetMessage(*holder, field) : nullptr;
}

int FindEntry(const pb::Message& message, const PathStep& step) {
  const pb::Reflection& reflection = *message.GetReflection();
  for (int i = reflection.FieldSize(message, step.field); i-- > 0;) {
    const pb::Message& entry = reflection.GetRepeatedMessage(message, step.field, i);
    if (CompareSubscripts(StepToEntry(*step.field, entry), step) == 0) return i;
  }
  return -1;
}

std::optional<Location> Locate(const pb::Message& root, PathView path) {
  std::optional<Location> location;
  for (const PathStep& step : path) {
    const pb::Message* holder = location ? location->message() : &root;
    if (holder == nullptr) return std::nullopt;
    const pb::Reflection& reflection = *holder->GetReflection();
    location = Location{holder, step.field};
    if (step.subscript == PathStep::Subscript::kIndex) {
      if (step.number >= reflection.FieldSize(*holder, step.field)) return std::nullopt;
      location->index = static_cast<int>(step.number);
    } else if (step.subscript == PathStep::Subscript::kKey) {
      const int index = FindEntry(*holder, step);
      if (index < 0) return std::nullopt;
      location = {&reflection.GetRepeatedMessage(*holder, step.field, index),
                  &ValueField(*step.field)};
    }
  }
  return location;
}

}  // namespace protobind::internal
