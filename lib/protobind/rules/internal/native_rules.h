// The front end for protobind's own rules.

#ifndef PROTOBIND_RULES_INTERNAL_NATIVE_RULES_H_
#define PROTOBIND_RULES_INTERNAL_NATIVE_RULES_H_

#include <vector>

#include "protobind/rules/internal/rule_site.h"
#include "protobind/v1/rules.pb.h"

namespace protobind::internal {

// The rules that a file or the application declares on an element.
std::vector<const v1::Rule*> RulesOn(const pb::FieldDescriptor& field,
                                     const RuleSettings& settings);
std::vector<const v1::Rule*> RulesOn(const pb::OneofDescriptor& oneof,
                                     const RuleSettings& settings);
std::vector<const v1::Rule*> RulesOn(const pb::Descriptor& message, const RuleSettings& settings);

// Compiles those, and the constraints that are attached to the application's options. For a oneof
// or a message, all checks go to `whole`.
void CompileNativeRules(const RuleSite& site, FieldChecks& out);

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_NATIVE_RULES_H_
