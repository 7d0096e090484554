// The validation plans of one engine.

#ifndef PROTOBIND_VALIDATE_INTERNAL_RULE_BOOK_H_
#define PROTOBIND_VALIDATE_INTERNAL_RULE_BOOK_H_

#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "protobind/path/internal/key_resolver.h"
#include "protobind/rules/internal/rule_site.h"
#include "protobind/schema/internal/plan_cache.h"
#include "protobind/validate/internal/message_layout.h"
#include "protobind/validate/validator.h"

namespace protobind::internal {

// The groups that one pass over a message checks.
struct Groups {
  bool has_default = true;
  absl::Span<const std::string> names;
  // Passes that came before this one. What they checked is not checked again.
  const Groups* earlier = nullptr;

  bool Selects(const Check& check) const {
    if (has_default && check.in_default_group && earlier == nullptr) return true;
    return SelectsSlowly(check);
  }

 private:
  bool SelectsSlowly(const Check& check) const;
};

struct MessagePlan;

struct FieldPlan {
  FieldPlan(const pb::FieldDescriptor& field, FieldChecks checks);

  const pb::FieldDescriptor* field;
  // In its message. An extension's is past every field's.
  uint32_t index;
  NamedField::Shape shape;
  bool tracks_presence;
  bool sensitive;
  // The field's own checks look at more than whether it is set.
  bool reads_value;
  // Of the messages that validation descends into, or null.
  const MessagePlan* child = nullptr;
  FieldPlace place;
  // Of one value, and of a map's key.
  ValueReader reader;
  ValueReader key_reader;
  FieldChecks checks;
};

struct MessagePlan {
  const pb::Descriptor* type = nullptr;
  // Those that have checks or hold messages.
  std::vector<FieldPlan> fields;
  std::vector<OneofChecks> oneofs;
  Checks checks;
  std::vector<const Validator*> validators;
  std::vector<std::string> group_sequence;
  // One for each group of the sequence, each with those before it as `earlier`.
  std::vector<Groups> stages;
  MessageLayout layout;
  bool is_any = false;
  // It is no Any, and has no validators and no sequence.
  bool is_plain = false;
  // Some check is on more than one field.
  bool has_message_checks = false;
  // False if nothing in or under this type is checked, so that it can be skipped.
  bool has_checks = false;

  // This type's own schema errors.
  std::vector<std::string> errors;
  // This plan or one that it descends into, if that has errors.
  const MessagePlan* broken = nullptr;

  mutable std::once_flag groups_found;
  mutable std::set<std::string> known_groups;
};

// Thread-safe.
class RuleBook {
 public:
  // The arguments must outlive it.
  RuleBook(const RuleSettings& settings, const std::vector<Validator>& validators,
           const KeyResolver& resolver, pb::MessageFactory& factory)
      : environment_{settings, factory}, validators_(validators), resolver_(resolver) {}

  const MessagePlan& PlanFor(const pb::Descriptor& type) const;

  // INVALID_ARGUMENT for a group that no rule in the type's file or its imports names.
  absl::Status CheckGroups(const MessagePlan& plan, const std::vector<std::string>& groups) const;

  const KeyResolver& resolver() const { return resolver_; }
  pb::MessageFactory& factory() const { return environment_.factory; }

 private:
  void Compile(const pb::Descriptor& type, MessagePlan& plan,
               PlanCache<MessagePlan>::Link link) const;

  // Used only while the cache holds its lock.
  mutable RuleEnvironment environment_;
  const std::vector<Validator>& validators_;
  const KeyResolver& resolver_;
  PlanCache<MessagePlan> plans_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_RULE_BOOK_H_
