#include "protobind/validate/internal/rule_book.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "protobind/rules/internal/type_checks.h"
#include "protobind/schema/internal/field_options.h"

namespace protobind::internal {

bool Groups::SelectsSlowly(const Check& check) const {
  const auto includes = [&](const Groups& groups) {
    return (groups.has_default && check.in_default_group) ||
           std::find_first_of(check.groups.begin(), check.groups.end(), groups.names.begin(),
                              groups.names.end()) != check.groups.end();
  };
  for (const Groups* done = earlier; done != nullptr; done = done->earlier) {
    if (includes(*done)) return false;
  }
  return includes(*this);
}

FieldPlan::FieldPlan(const pb::FieldDescriptor& field, FieldChecks checks)
    : field(&field),
      index(field.is_extension() ? UINT32_MAX : field.index()),
      shape(ShapeOf(field)),
      tracks_presence(field.has_presence()),
      sensitive(SettingsOf(field).sensitive()),
      reads_value(!tracks_presence ||
                  std::any_of(checks.whole.begin(), checks.whole.end(),
                              [](const Check& check) { return check.op != Check::Op::kPass; })),
      reader(ValueField(field)),
      key_reader(field.is_map() ? MapKeyField(field) : field),
      checks(std::move(checks)) {}

void RuleBook::Compile(const pb::Descriptor& type, MessagePlan& plan,
                       PlanCache<MessagePlan>::Link link) const {
  TypeChecks compiled = CompileTypeChecks(type, environment_);
  plan.type = &type;
  plan.is_any = KindOf(type) == ValueKind::kAny;
  plan.errors = std::move(compiled.errors);
  if (!plan.errors.empty()) plan.broken = &plan;
  plan.checks = std::move(compiled.message);
  for (OneofChecks& oneof : compiled.oneofs) {
    if (!oneof.checks.empty()) plan.oneofs.push_back(std::move(oneof));
  }
  for (const Validator& validator : validators_) {
    if (validator.type_name() == type.full_name()) plan.validators.push_back(&validator);
  }
  plan.has_message_checks = !plan.checks.empty() || !plan.oneofs.empty();
  plan.has_checks = plan.is_any || plan.has_message_checks || !plan.validators.empty();

  for (auto& [field, checks] : compiled.fields) {
    const bool checked = !checks.whole.empty() || !checks.each.empty() || !checks.keys.empty();
    const pb::Descriptor* held = checks.cascade ? ValueField(*field).message_type() : nullptr;
    if (!checked && held == nullptr) continue;
    plan.has_checks |= checked;
    plan.fields.emplace_back(*field, std::move(checks)).child =
        held != nullptr ? link(*held) : nullptr;
  }

  if (!plan.fields.empty() || plan.has_message_checks) {
    plan.layout = MessageLayout(*factory().GetPrototype(&type));
  }
  for (FieldPlan& field : plan.fields) {
    if (field.index < plan.layout.size()) field.place = plan.layout[field.index];
  }

  plan.group_sequence = std::move(compiled.group_sequence);
  plan.is_plain = !plan.is_any && plan.validators.empty() && plan.group_sequence.empty();
  plan.stages.resize(plan.group_sequence.size());
  for (size_t i = 0; i < plan.stages.size(); ++i) {
    plan.stages[i] = {plan.group_sequence[i] == "default",
                      {&plan.group_sequence[i], 1},
                      i > 0 ? &plan.stages[i - 1] : nullptr};
  }
}

const MessagePlan& RuleBook::PlanFor(const pb::Descriptor& type) const {
  return plans_.Find(
      type,
      [this](const pb::Descriptor& next, MessagePlan& plan, PlanCache<MessagePlan>::Link link) {
        Compile(next, plan, link);
      },
      [](MessagePlan& plan) {
        const auto before = std::pair(plan.has_checks, plan.broken);
        for (const FieldPlan& field : plan.fields) {
          if (field.child == nullptr) continue;
          plan.has_checks |= field.child->has_checks;
          if (plan.broken == nullptr) plan.broken = field.child->broken;
        }
        return before != std::pair(plan.has_checks, plan.broken);
      });
}

absl::Status RuleBook::CheckGroups(const MessagePlan& plan,
                                   const std::vector<std::string>& groups) const {
  std::call_once(plan.groups_found, [&] {
    plan.known_groups = GroupsNamedIn(*plan.type->file(), environment_.settings);
  });
  for (const std::string& group : groups) {
    if (plan.known_groups.count(group) > 0) continue;
    return absl::InvalidArgumentError(absl::StrCat(
        "no rule in ", View(plan.type->file()->name()), " or its imports names the group ",
        Quote(group), "; the groups are: ", absl::StrJoin(plan.known_groups, ", ")));
  }
  return absl::OkStatus();
}

}  // namespace protobind::internal
