#include "protobind/rules/internal/rule_site.h"

#include "absl/strings/str_cat.h"
#include "protobind/schema/internal/schema_error.h"
#include "protobind/text/internal/utf8.h"
#include "protobind/v1/options.pb.h"

namespace protobind::internal {

RuleSite RuleSite::AtOneof(const pb::OneofDescriptor& oneof) const {
  RuleSite site = *this;
  site.role_ = Role::kOneof;
  site.oneof_ = &oneof;
  return site;
}

RuleSite RuleSite::AtField(const pb::FieldDescriptor& field) const {
  RuleSite site = *this;
  site.role_ = Role::kField;
  site.declared_field_ = site.field_ = &field;
  return site;
}

RuleSite RuleSite::AtElements() const {
  RuleSite site = *this;
  site.role_ = Role::kElement;
  site.field_ = &ValueField(*field_);
  return site;
}

RuleSite RuleSite::AtKeys() const {
  RuleSite site = AtElements();
  site.field_ = &MapKeyField(*field_);
  return site;
}

const v1::Format& RuleSite::format() const {
  return declared_field_->options().GetExtension(v1::format);
}

std::string RuleSite::Describe() const {
  if (field_ == nullptr) return role_ == Role::kOneof ? "a oneof" : "a whole message";
  if (is_collection()) return is_list() ? "a list" : "a map";
  return TypeNameOf(*field_);
}

void RuleSite::Fail(absl::string_view cause) const {
  const std::string text = EscapeControls(cause);
  const pb::FileDescriptor& file = *message_->file();
  errors_->push_back(declared_field_ != nullptr
                         ? SchemaError(*declared_field_->file(), *declared_field_, text)
                     : oneof_ != nullptr ? SchemaError(file, *oneof_, text)
                                         : SchemaError(file, *message_, text));
}

bool RuleSite::Accept(const absl::Status& status) const {
  if (!status.ok()) Fail(status.message());
  return status.ok();
}

Check RuleSite::CompilePattern(const std::string& source, bool whole_text) const {
  std::shared_ptr<const Pattern>& known = environment_->patterns[{source, whole_text}];
  if (known == nullptr) {
    auto compiled = Pattern::Compile(source, whole_text);
    if (!Accept(compiled.status())) return {};
    known = *std::move(compiled);
  }
  Check check = Check::Of(Check::Op::kPattern);
  check.pattern = known;
  return check;
}

Check RuleSite::CompileExpression(const std::string& source,
                                  std::shared_ptr<const pb::Message> rules,
                                  const pb::FieldDescriptor* rule) const {
  ExpressionScope scope;
  scope.message = role_ == Role::kMessage ? message_ : nullptr;
  scope.field = field_;
  scope.oneof = oneof_;
  scope.one_element = role_ == Role::kElement && field_->is_repeated();
  scope.rules = std::move(rules);
  scope.rule = rule;
  scope.functions = environment_->settings.functions;
  scope.types = &environment_->types;
  auto compiled = RuleExpression::Compile(source, scope);
  if (!compiled.ok()) {
    Fail(absl::StrCat("the expression ", Quote(source), ": ", compiled.status().message()));
    return {};
  }
  Check check = Check::Of(Check::Op::kExpression);
  check.expression = *std::move(compiled);
  return check;
}

std::string MemberNames(const pb::OneofDescriptor& oneof) {
  std::string names;
  for (int i = 0; i < oneof.field_count(); ++i) {
    absl::StrAppend(&names, i > 0 ? ", " : "", View(oneof.field(i)->name()));
  }
  return names;
}

}  // namespace protobind::internal
