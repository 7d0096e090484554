// An expression as a validation rule: CEL over `this` and `now`, which gives a bool or a string.
//
// A RuleExpression is immutable, and threads may share it.

#ifndef PROTOBIND_CEL_INTERNAL_RULE_EXPRESSION_H_
#define PROTOBIND_CEL_INTERNAL_RULE_EXPRESSION_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "google/protobuf/message.h"
#include "protobind/cel/function.h"
#include "protobind/schema/internal/value_kind.h"
#include "protobind/text/context.h"

namespace protobind::internal {

// What `this` is. Exactly one of the first three members is set.
struct ExpressionScope {
  const pb::Descriptor* message = nullptr;
  // For a map's key or value, the field of its entry type.
  const pb::FieldDescriptor* field = nullptr;
  // `this` is the value of the member that is set, and its type is dyn.
  const pb::OneofDescriptor* oneof = nullptr;
  // `this` is one element of `field`, and not the whole list.
  bool one_element = false;

  // For a predefined rule of buf.validate: `rules` is this message, and `rule` is the value of this
  // field in it. The expression keeps the message alive.
  std::shared_ptr<const pb::Message> rules;
  const pb::FieldDescriptor* rule = nullptr;

  // The application's functions. They and the factory outlive the expression.
  absl::Span<const CelFunction> functions;
  pb::MessageFactory* factory = nullptr;
};

// That one field of a message is less than another of its kind: an integer, a floating-point
// number, a Timestamp or a Duration.
struct FieldOrdering {
  // The fields' indexes.
  int lesser;
  int greater;
  bool or_equal;
  ValueKind kind;
};

// Recognizes `this.a < this.b`, with any of the four operators, as a rule on `message`.
std::optional<FieldOrdering> FindOrdering(absl::string_view source, const pb::Descriptor& message);

class RuleExpression {
 public:
  // A mistake is an error that gives the column and the cause. The caller names the file and field.
  static absl::StatusOr<std::unique_ptr<const RuleExpression>> Compile(
      absl::string_view source, const ExpressionScope& scope);

  virtual ~RuleExpression() = default;

  // `this` is `holder` itself if `field` is null; else that field of it, or the field's element at
  // `index` if that is not negative. Gives whether the rule holds; if the expression gave a
  // non-empty string, that goes to `reason`.
  //
  // `budget` is the cost left to the whole call, and is reduced. An evaluation error is INTERNAL,
  // and an exhausted budget RESOURCE_EXHAUSTED.
  virtual absl::StatusOr<bool> Holds(const pb::Message& holder, const pb::FieldDescriptor* field,
                                     int index, const ResolvedContext& context, int64_t& budget,
                                     std::string& reason) const = 0;
};

// INVALID_ARGUMENT for a function that is malformed, or that a call could not tell from another
// one, built-in ones included.
absl::Status CheckCelFunctions(absl::Span<const CelFunction> functions);

}  // namespace protobind::internal

#endif  // PROTOBIND_CEL_INTERNAL_RULE_EXPRESSION_H_
