// The front end for buf.validate's options.

#ifndef PROTOBIND_RULES_INTERNAL_BUF_RULES_H_
#define PROTOBIND_RULES_INTERNAL_BUF_RULES_H_

#include "protobind/rules/internal/rule_site.h"

namespace protobind::internal {

// `site` is a message's, and `out` already has an entry for each of its fields and oneofs.
void CompileBufRules(const RuleSite& site, TypeChecks& out);

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_BUF_RULES_H_
