#include "protobind/rules/internal/buf_options.h"

#include "absl/strings/str_cat.h"
#include "protobind/schema/internal/field_options.h"
#include "protobind/schema/internal/reflection.h"

namespace protobind::internal {
namespace {

// Those of buf.validate.field, .message and .oneof, and of buf.validate.predefined.
constexpr int kRulesNumber = 1159;
constexpr int kPredefinedNumber = 1160;

bool HasBufNumber(const pb::Message& options) {
  for (const pb::FieldDescriptor* field : SetFields(options)) {
    if (field->number() == kRulesNumber || field->number() == kPredefinedNumber) return true;
  }
  const pb::UnknownFieldSet& unknown = options.GetReflection()->GetUnknownFields(options);
  for (int i = 0; i < unknown.field_count(); ++i) {
    const int number = unknown.field(i).number();
    if (number == kRulesNumber || number == kPredefinedNumber) return true;
  }
  return false;
}

}  // namespace

std::shared_ptr<const pb::Message> FindBufOption(const RuleSite& site, const pb::Message& options,
                                                 absl::string_view name) {
  if (!HasBufNumber(options)) return nullptr;
  const pb::DescriptorPool& pool = *site.message().file()->pool();
  const std::shared_ptr<const pb::Message> reparsed =
      ReparseOptions(options, pool, site.environment().types.factory());
  if (reparsed == nullptr || pool.FindExtensionByName(std::string(name)) == nullptr) {
    site.Fail("has buf.validate options, but its pool does not describe them");
    return nullptr;
  }
  const pb::FieldDescriptor* option = FindSetOption(*reparsed, name);
  if (option == nullptr || option->message_type() == nullptr || option->is_repeated())
    return nullptr;
  return {reparsed, &reparsed->GetReflection()->GetMessage(*reparsed, option,
                                                           &site.environment().types.factory())};
}

void RefuseUnknownRules(const RuleSite& site, const pb::Message& rules) {
  const pb::UnknownFieldSet& unknown = rules.GetReflection()->GetUnknownFields(rules);
  if (unknown.empty()) return;
  site.Fail(absl::StrCat("the schema does not describe rule number ", unknown.field(0).number(),
                         " of ", View(rules.GetDescriptor()->full_name()),
                         "; load the file that defines it"));
}

const pb::FieldDescriptor* FindSet(const pb::Message& rules, const char* name,
                                   pb::FieldDescriptor::CppType type) {
  const pb::FieldDescriptor* field = rules.GetDescriptor()->FindFieldByName(name);
  if (field == nullptr || field->cpp_type() != type) return nullptr;
  const pb::Reflection& reflection = *rules.GetReflection();
  const bool set = field->is_repeated() ? reflection.FieldSize(rules, field) > 0
                                        : reflection.HasField(rules, field);
  return set ? field : nullptr;
}

bool BoolIn(const pb::Message& rules, const char* name) {
  const auto* field = FindSet(rules, name, pb::FieldDescriptor::CPPTYPE_BOOL);
  return field != nullptr && !field->is_repeated() && rules.GetReflection()->GetBool(rules, field);
}

std::string StringIn(const pb::Message& rules, const char* name) {
  const std::vector<std::string> strings = StringsIn(rules, name);
  return strings.empty() ? "" : strings.front();
}

std::vector<std::string> StringsIn(const pb::Message& rules, const char* name) {
  const auto* field = FindSet(rules, name, pb::FieldDescriptor::CPPTYPE_STRING);
  if (field == nullptr) return {};
  const pb::Reflection& reflection = *rules.GetReflection();
  if (!field->is_repeated()) return {reflection.GetString(rules, field)};
  std::vector<std::string> strings;
  for (int i = 0; i < reflection.FieldSize(rules, field); ++i) {
    strings.push_back(reflection.GetRepeatedString(rules, field, i));
  }
  return strings;
}

std::vector<const pb::Message*> MessagesIn(const pb::Message& rules, const char* name) {
  const auto* field = FindSet(rules, name, pb::FieldDescriptor::CPPTYPE_MESSAGE);
  if (field == nullptr) return {};
  const pb::Reflection& reflection = *rules.GetReflection();
  if (!field->is_repeated()) return {&reflection.GetMessage(rules, field)};
  std::vector<const pb::Message*> messages;
  for (int i = 0; i < reflection.FieldSize(rules, field); ++i) {
    messages.push_back(&reflection.GetRepeatedMessage(rules, field, i));
  }
  return messages;
}

}  // namespace protobind::internal
