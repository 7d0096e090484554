// Reads buf.validate's options by the names of their fields, since no code for them is linked.

#ifndef PROTOBIND_RULES_INTERNAL_BUF_OPTIONS_H_
#define PROTOBIND_RULES_INTERNAL_BUF_OPTIONS_H_

#include <memory>
#include <string>
#include <vector>

#include "protobind/rules/internal/rule_site.h"

namespace protobind::internal {

// The option of that name, such as "buf.validate.field"; or null if it is not set.
std::shared_ptr<const pb::Message> FindBufOption(const RuleSite& site, const pb::Message& options,
                                                 absl::string_view name);

// Records an error unless the schema's validate.proto describes each field of `rules`.
void RefuseUnknownRules(const RuleSite& site, const pb::Message& rules);

// The field of that name if it is set or not empty, and of that type; or else null.
const pb::FieldDescriptor* FindSet(const pb::Message& rules, const char* name,
                                   pb::FieldDescriptor::CppType type);

// Each gives the default if the field is unset, or is not of the type that the function reads.
bool BoolIn(const pb::Message& rules, const char* name);
std::string StringIn(const pb::Message& rules, const char* name);
std::vector<std::string> StringsIn(const pb::Message& rules, const char* name);
std::vector<const pb::Message*> MessagesIn(const pb::Message& rules, const char* name);

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_BUF_OPTIONS_H_
