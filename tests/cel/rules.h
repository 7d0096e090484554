// Compiles and evaluates rules for the tests in this folder.

#ifndef PROTOBIND_TESTS_CEL_RULES_H_
#define PROTOBIND_TESTS_CEL_RULES_H_

#include <cstdint>
#include <string>

#include "absl/strings/str_cat.h"
#include "cel_subjects.pb.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"
#include "protobind/cel/internal/fields.h"
#include "protobind/cel/internal/rule_expression.h"

namespace protobind::internal {

inline constexpr int64_t kDefaultBudget = 10000000;

inline cel_test::Subject SubjectOf(const std::string& text) {
  cel_test::Subject subject;
  EXPECT_TRUE(pb::TextFormat::ParseFromString(text, &subject)) << text;
  return subject;
}

// What `this` is for a rule: `holder`, that field of it, or the field's element at `index`.
inline ValueView SubjectOf(const ExpressionScope& scope, const pb::Message& holder,
                           const pb::FieldDescriptor* field, int index, Scratch& scratch) {
  const TypeRegistry& types = scope.types != nullptr ? *scope.types : *cel::Schema().types;
  const MessageRef message(holder);
  if (field == nullptr) return ValueView::Message(types.Of(*holder.GetDescriptor()), message);
  const FieldType& type = types.Of(*field);
  if (scope.oneof != nullptr) return ValueView::Within(message, type.index + 1);
  const MessageView view(*type.holder, message, scratch);
  if (type.is_repeated && index < 0) return ValueView::Within(message, view.Size(type));
  const ValueView value = index < 0 ? view.Get(type.index) : view.Element(type, index);
  return type.message_type != nullptr ? MessageView(value, scratch).Unwrapped() : value;
}

// "true", "false" or the reason; else "mistake: ...", "error: ..." or "exhausted".
inline std::string Outcome(absl::string_view source, const ExpressionScope& scope,
                           const pb::Message& holder, const pb::FieldDescriptor* field = nullptr,
                           int index = -1, int64_t budget = kDefaultBudget) {
  const auto rule = RuleExpression::Compile(source, scope);
  if (!rule.ok()) return absl::StrCat("mistake: ", rule.status().message());
  Context context;
  context.now = absl::FromUnixSeconds(1700000000);
  const ResolvedContext resolved = *ResolvedContext::Resolve(context);
  Evaluation evaluation{resolved, budget};
  InlineScratch<64> scratch;
  const bool holds = (*rule)->Holds(SubjectOf(scope, holder, field, index, scratch), evaluation);
  if (absl::IsResourceExhausted(evaluation.error)) return "exhausted";
  if (!evaluation.error.ok()) {
    EXPECT_TRUE(absl::IsInternal(evaluation.error));
    return absl::StrCat("error: ", evaluation.error.message());
  }
  return holds ? "true" : evaluation.text.empty() ? "false" : evaluation.text;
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
