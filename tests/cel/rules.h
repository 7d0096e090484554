// Compiles and evaluates rules for the tests in this folder.

#ifndef PROTOBIND_TESTS_CEL_RULES_H_
#define PROTOBIND_TESTS_CEL_RULES_H_

#include <cstdint>
#include <string>

#include "absl/strings/str_cat.h"
#include "cel_subjects.pb.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"
#include "protobind/cel/internal/rule_expression.h"

namespace protobind::internal {

inline constexpr int64_t kDefaultBudget = 10000000;

inline cel_test::Subject SubjectOf(const std::string& text) {
  cel_test::Subject subject;
  EXPECT_TRUE(pb::TextFormat::ParseFromString(text, &subject)) << text;
  return subject;
}

// "true", "false" or the reason; else "mistake: ...", "error: ..." or "exhausted".
inline std::string Outcome(absl::string_view source, const ExpressionScope& scope,
                           const pb::Message& holder, const pb::FieldDescriptor* field = nullptr,
                           int index = -1, int64_t budget = kDefaultBudget) {
  const auto rule = RuleExpression::Compile(source, scope);
  if (!rule.ok()) return absl::StrCat("mistake: ", rule.status().message());
  Context context;
  context.now = absl::FromUnixSeconds(1700000000);
  std::string reason;
  const absl::StatusOr<bool> holds =
      (*rule)->Holds(holder, field, index, *ResolvedContext::Resolve(context), budget, reason);
  if (absl::IsResourceExhausted(holds.status())) return "exhausted";
  if (!holds.ok()) {
    EXPECT_TRUE(absl::IsInternal(holds.status()));
    return absl::StrCat("error: ", holds.status().message());
  }
  return *holds ? "true" : reason.empty() ? "false" : reason;
}

// As a rule on the message.
inline std::string Outcome(absl::string_view source, const pb::Message& message,
                           absl::Span<const CelFunction> functions = {}) {
  ExpressionScope scope;
  scope.message = message.GetDescriptor();
  scope.functions = functions;
  return Outcome(source, scope, message);
}

struct Example {
  std::string source;
  std::string outcome;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_TESTS_CEL_RULES_H_
