#include "protobind/schema/internal/field_options.h"

#include <string>

#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/unknown_field_set.h"
#include "protobind/schema/internal/reflection.h"

namespace protobind::internal {

bool IsReadOnly(const pb::FieldDescriptor& field) {
  if (SettingsOf(field).read_only()) return true;
  constexpr int kFieldBehavior = 1052;
  constexpr char kOutputOnly = 3;
  pb::UnknownFieldSet options;
  if (!options.ParseFromString(field.options().SerializePartialAsString())) return false;
  for (int i = 0; i < options.field_count(); ++i) {
    const pb::UnknownField& option = options.field(i);
    if (option.number() != kFieldBehavior) continue;
    if (option.type() == pb::UnknownField::TYPE_VARINT && option.varint() == kOutputOnly) {
      return true;
    }
    // Packed, where each of the enum's values takes one byte.
    if (option.type() == pb::UnknownField::TYPE_LENGTH_DELIMITED &&
        View(option.length_delimited()).find(kOutputOnly) != absl::string_view::npos) {
      return true;
    }
  }
  return false;
}

std::unique_ptr<pb::Message> ReparseOptions(const pb::Message& options,
                                            const pb::DescriptorPool& pool,
                                            pb::MessageFactory& factory) {
  const pb::Descriptor* type = pool.FindMessageTypeByName(options.GetDescriptor()->full_name());
  if (type == nullptr) return nullptr;
  std::unique_ptr<pb::Message> copy(factory.GetPrototype(type)->New());
  const std::string bytes = options.SerializePartialAsString();
  pb::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(bytes.data()),
                                 static_cast<int>(bytes.size()));
  input.SetExtensionRegistry(&pool, &factory);
  if (!copy->MergePartialFromCodedStream(&input)) return nullptr;
  return copy;
}

const pb::FieldDescriptor* FindSetOption(const pb::Message& options, absl::string_view full_name) {
  for (const pb::FieldDescriptor* field : SetFields(options)) {
    if (View(field->full_name()) == full_name) return field;
  }
  return nullptr;
}

}  // namespace protobind::internal
