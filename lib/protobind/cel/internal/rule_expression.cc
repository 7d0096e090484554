#include "protobind/cel/internal/rule_expression.h"

#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "protobind/cel/internal/fields.h"
#include "protobind/cel/internal/lexer.h"
#include "protobind/cel/internal/parser.h"
#include "protobind/cel/internal/program.h"
#include "protobind/cel/internal/times.h"
#include "protobind/cel/internal/user_functions.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {
namespace {

enum Slot { kThis, kNow };

// The message in which the rule is written, as near as the scope tells.
const pb::Descriptor& SubjectOf(const ExpressionScope& scope) {
  if (scope.message != nullptr) return *scope.message;
  return scope.field != nullptr ? *scope.field->containing_type() : *scope.oneof->containing_type();
}

cel::Type TypeOfThis(const ExpressionScope& scope) {
  if (scope.message != nullptr) return cel::Type::OfMessage(*scope.message);
  if (scope.field == nullptr) return {};
  return scope.one_element ? cel::Type::OfElement(*scope.field) : cel::Type::OfField(*scope.field);
}

absl::StatusOr<cel::Environment> EnvironmentOf(const ExpressionScope& scope) {
  cel::Environment environment;
  environment.schema.pool = SubjectOf(scope).file()->pool();
  if (scope.factory != nullptr) environment.schema.factory = scope.factory;
  environment.container = std::string(SubjectOf(scope).full_name());
  environment.variables = {{"this", TypeOfThis(scope)},
                           {"now", cel::Type::Of(cel::Kind::kTimestamp)}};
  if (const pb::Message* rules = scope.rules.get()) {
    environment.variables.push_back(
        {"rules", cel::Type::OfMessage(*rules->GetDescriptor()), rules});
    if (scope.rule != nullptr) {
      environment.variables.push_back({"rule", cel::Type::OfField(*scope.rule), rules, scope.rule});
    }
  }
  PROTOBIND_ASSIGN_OR_RETURN(environment.functions, cel::DeclareFunctions(scope.functions));
  return environment;
}

class CompiledRule final : public RuleExpression {
 public:
  CompiledRule(const ExpressionScope& scope, std::unique_ptr<const cel::Program> program)
      : rules_(scope.rules),
        program_(std::move(program)),
        holder_is_plain_(scope.message != nullptr &&
                         cel::ShapeOf(*scope.message) == cel::Shape::kMessage) {
    if (scope.field != nullptr) readers_.push_back(cel::FieldReader::Of(*scope.field));
    for (int i = 0; scope.oneof != nullptr && i < scope.oneof->field_count(); ++i) {
      readers_.push_back(cel::FieldReader::Of(*scope.oneof->field(i)));
    }
  }

  absl::StatusOr<bool> Holds(const pb::Message& holder, const pb::FieldDescriptor* field, int index,
                             const ResolvedContext& context, int64_t& budget,
                             std::string& reason) const override {
    cel::Frame frame(program_->schema(), budget);
    frame.variable(kThis) = field == nullptr && holder_is_plain_
                                ? cel::Val::Message(holder)
                                : ReadThis(holder, field, index, frame);
    if (program_->Reads(kNow)) {
      frame.variable(kNow) = cel::TimeOf(cel::Kind::kTimestamp, FromTime(context.now()));
    }
    const cel::Val result = program_->Evaluate(frame);
    budget = frame.budget();
    if (result.kind == cel::Kind::kBool && budget >= 0) return result.is_true();
    return Interpret(result, budget, reason);
  }

 private:
  cel::FieldReader ReaderOf(const pb::FieldDescriptor& field, cel::Frame& frame) const {
    for (const cel::FieldReader& reader : readers_) {
      if (reader.field == &field) return reader;
    }
    return cel::FieldReader::Of(field, &frame);
  }

  cel::Val ReadThis(const pb::Message& holder, const pb::FieldDescriptor* field, int index,
                    cel::Frame& frame) const {
    if (!program_->Reads(kThis)) return cel::Val::Null();
    if (field == nullptr) return cel::ReadMessage(holder, frame);
    const cel::FieldReader reader = ReaderOf(*field, frame);
    return index < 0 ? cel::ReadField(holder, reader, frame)
                     : cel::ReadElement(holder, reader, index, frame);
  }

  absl::StatusOr<bool> Interpret(cel::Val result, int64_t& budget, std::string& reason) const {
    const bool text = result.kind == cel::Kind::kString;
    if (text && budget >= 0) budget -= static_cast<int64_t>(result.size / cel::kBytesBuiltPerUnit);
    if (budget < 0) {
      budget = 0;
      return absl::ResourceExhaustedError(
          "the expressions cost more than their budget allows (max_expression_cost)");
    }
    if (result.is_error()) return absl::InternalError(program_->Explain(result));
    if (!text) {
      return absl::InternalError(absl::StrCat("the expression gave ", cel::TypeNameOfValue(result),
                                              ", not a bool or a string"));
    }
    if (result.size != 0) reason.assign(result.chars, result.size);
    return result.size == 0;
  }

  std::shared_ptr<const pb::Message> rules_;
  std::unique_ptr<const cel::Program> program_;
  bool holder_is_plain_;
  std::vector<cel::FieldReader> readers_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<const RuleExpression>> RuleExpression::Compile(
    absl::string_view source, const ExpressionScope& scope) {
  PROTOBIND_ASSIGN_OR_RETURN(cel::Environment environment, EnvironmentOf(scope));
  PROTOBIND_ASSIGN_OR_RETURN(auto program, cel::Program::Compile(source, std::move(environment)));
  const cel::Type& type = program->type();
  if (!type.is_open() && !type.is(cel::Kind::kBool) && !type.is(cel::Kind::kString)) {
    return cel::Mistake(source, 0,
                        absl::StrCat("a rule must give a bool or a string, not ", type.ToString()));
  }
  return std::unique_ptr<const RuleExpression>(new CompiledRule(scope, std::move(program)));
}

absl::Status CheckCelFunctions(absl::Span<const CelFunction> functions) {
  PROTOBIND_ASSIGN_OR_RETURN(const auto overloads, cel::DeclareFunctions(functions));
  return cel::CheckNoClash(overloads);
}

std::optional<FieldOrdering> FindOrdering(absl::string_view source, const pb::Descriptor& message) {
  const auto parsed = cel::Parse(source);
  if (!parsed.ok() || KindOf(message) != ValueKind::kMessage) return std::nullopt;
  const cel::Expr& call = **parsed;
  const bool ascending = call.name == "<" || call.name == "<=";
  if (call.form != cel::Expr::kCall || (!ascending && call.name != ">" && call.name != ">=")) {
    return std::nullopt;
  }
  const auto field_of = [&](const cel::Expr& operand) -> const pb::FieldDescriptor* {
    const bool of_this = operand.form == cel::Expr::kSelect &&
                         operand.operands[0]->form == cel::Expr::kName &&
                         operand.operands[0]->name == "this";
    const pb::FieldDescriptor* field = of_this ? message.FindFieldByName(operand.name) : nullptr;
    return field != nullptr && !field->is_repeated() && !IsWrapper(*field) ? field : nullptr;
  };
  const pb::FieldDescriptor* lesser = field_of(*call.operands[ascending ? 0 : 1]);
  const pb::FieldDescriptor* greater = field_of(*call.operands[ascending ? 1 : 0]);
  if (lesser == nullptr || greater == nullptr || KindOf(*lesser) != KindOf(*greater))
    return std::nullopt;
  const ValueKind kind = KindOf(*lesser);
  if (!IsOrdered(kind)) return std::nullopt;
  return FieldOrdering{lesser->index(), greater->index(), call.name.size() == 2, kind};
}

}  // namespace protobind::internal
