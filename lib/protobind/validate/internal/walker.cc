#include "protobind/validate/internal/walker.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "protobind/errors/internal/limit_errors.h"
#include "protobind/path/internal/map_entries.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/validate/internal/error_sink.h"
#include "protobind/validate/internal/quick_check.h"

namespace protobind::internal {
namespace {

// One pass over a message. A group sequence makes several.
struct Pass {
  const Groups* groups;  // Null to check nothing, and only descend.
  bool descends;
};

class Walker {
 public:
  explicit Walker(const ValidationCall& call)
      : call_(call),
        budget_(call.limits.max_expression_cost),
        visits_all_(!call.options.validators.empty()),
        is_quick_(!visits_all_ && call.options.groups.empty()) {
    const std::vector<std::string>& groups = call.options.groups;
    groups_.names = groups;
    groups_.has_default = groups.empty() || std::count(groups.begin(), groups.end(), "default") > 0;
  }

  absl::Status Run(const MessagePlan& plan, const pb::Message& message, Selection selection) {
    Descend(plan, message, nullptr, selection);
    if (out_of_order_) call_.collector.SortByPath();
    return std::move(status_);
  }

 private:
  void Stop(const absl::Status& status) {
    status_.Update(status);
    stopped_ = !status_.ok() || call_.collector.done();
  }

  bool Descends(const FieldPlan& field, Pass pass) const {
    return field.child != nullptr && pass.descends && (field.child->has_checks || visits_all_);
  }

  ABSL_ATTRIBUTE_NOINLINE void Message(const MessagePlan& plan, const pb::Message& message,
                                       const Trail* trail, Selection selection) {
    if (++depth_ > call_.limits.max_depth) {
      Stop(TooDeep(call_.limits));
    } else if (plan.is_any) {
      Any(message, trail, selection);
    } else if (plan.stages.empty() || !groups_.has_default) {
      Fields(plan, message, trail, selection, {&groups_, true});
    } else {
      Sequence(plan, message, trail, selection);
    }
    if (!plan.validators.empty() || visits_all_) Validators(plan, message, trail, selection);
    --depth_;
  }

  // The messages below are checked in the call's groups, and do not end the sequence.
  void Sequence(const MessagePlan& plan, const pb::Message& message, const Trail* trail,
                Selection selection) {
    const size_t before = call_.collector.count();
    Groups others{false, groups_.names, nullptr};
    for (const Groups& stage : plan.stages) {
      Fields(plan, message, trail, selection, {&stage, false});
      others.earlier = &stage;
      if (call_.collector.count() > before) break;
    }
    Fields(plan, message, trail, selection, {others.names.empty() ? nullptr : &others, true});
    out_of_order_ |= call_.collector.count() > before;
  }

  void Fields(const MessagePlan& plan, const pb::Message& message, const Trail* trail,
              Selection selection, Pass pass) {
    for (const FieldPlan& field : plan.fields) Field(field, message, trail, selection, pass);
    if (plan.has_message_checks && pass.groups != nullptr && !selection.is_incomplete()) {
      MessageChecks(plan, message, trail, selection, *pass.groups);
    }
  }

  // The same for a whole message in the default group, whose plan `is_plain`. A field is read by
  // reflection only if it does not surely pass.
  void QuickMessage(const MessagePlan& plan, const pb::Message& message, const Trail* trail) {
    if (!plan.is_plain || !plan.layout.Describes(message) || depth_ == call_.limits.max_depth) {
      return Message(plan, message, trail, {});
    }
    ++depth_;
    for (const FieldPlan& field : plan.fields) {
      const bool descends = field.child != nullptr && field.child->has_checks;
      if ((descends && field.shape == NamedField::Shape::kMap) ||
          !SurelyPasses(field, message, call_.context)) {
        Field(field, message, trail, {}, {&groups_, true});
      } else if (descends) {
        QuickDescent(field, message, trail);
      }
    }
    if (plan.has_message_checks && !MessageChecksSurelyPass(plan, message)) {
      MessageChecks(plan, message, trail, {}, groups_);
    }
    --depth_;
  }

  void QuickDescent(const FieldPlan& field, const pb::Message& message, const Trail* trail) {
    Trail here{trail, PathStep::Field(*field.field, field.sensitive)};
    if (field.shape == NamedField::Shape::kSingle) {
      if (field.place.is_set(message) && !stopped_)
        QuickMessage(*field.child, *field.place.held(message), &here);
      return;
    }
    here.step.subscript = PathStep::Subscript::kIndex;
    for (const pb::Message& element : field.place.list<pb::Message>(message)) {
      if (stopped_) return;
      QuickMessage(*field.child, element, &here);
      ++here.step.number;
    }
  }

  void Descend(const MessagePlan& plan, const pb::Message& message, const Trail* trail,
               const Selection& selection) {
    is_quick_&& selection.is_whole() ? QuickMessage(plan, message, trail)
                                     : Message(plan, message, trail, selection);
  }

  ABSL_ATTRIBUTE_NOINLINE void Field(const FieldPlan& field, const pb::Message& message,
                                     const Trail* trail, Selection selection, Pass pass) {
    if (stopped_ || !selection.EnterField(*field.field)) return;
    Trail here{trail, PathStep::Field(*field.field, field.sensitive)};
    if (field.shape == NamedField::Shape::kSingle) {
      Single(field, message, *message.GetReflection(), here, selection, pass);
    } else {
      Collection(field, message, *message.GetReflection(), here, selection, pass);
    }
  }

  void Single(const FieldPlan& field, const pb::Message& message, const pb::Reflection& reflection,
              const Trail& here, Selection selection, Pass pass) {
    const bool set = !field.tracks_presence || reflection.HasField(message, field.field);
    ValueView value;
    if (set && field.reads_value) value = field.reader.Read(message, reflection, scratch_);
    if (field.tracks_presence) value.present = set;
    Apply(field.checks.whole, value, selection, pass, [&] {
      return Subject{{&message, field.field}, &here, set ? &field.reader : nullptr};
    });
    if (set && Descends(field, pass) && !stopped_) {
      Descend(*field.child, reflection.GetMessage(message, field.field), &here, selection);
    }
  }

  void Collection(const FieldPlan& field, const pb::Message& message,
                  const pb::Reflection& reflection, Trail& here, Selection selection, Pass pass) {
    const int size = reflection.FieldSize(message, field.field);
    const bool descends = Descends(field, pass);
    const bool visits = descends || !field.checks.each.empty() || !field.checks.keys.empty();
    if (field.shape == NamedField::Shape::kMap && size > 0 && (visits || size > 1)) {
      return Map(field, message, here, selection, pass);
    }
    Apply(field.checks.whole, ValueView::Number(size), selection, pass, [&] {
      return Subject{{&message, field.field}, &here};
    });
    here.step.subscript = PathStep::Subscript::kIndex;
    for (int i = 0; visits && i < size && !stopped_; ++i) {
      here.step.number = i;
      Selection inner = selection;
      if (!inner.EnterElement(here.step)) continue;
      if (!field.checks.each.empty()) {
        Apply(field.checks.each, field.reader.ReadElement(message, reflection, i, scratch_), inner,
              pass, [&] {
                return Subject{{&message, field.field, i}, &here, &field.reader};
              });
      }
      if (descends && !stopped_) {
        Descend(*field.child, reflection.GetRepeatedMessage(message, field.field, i), &here, inner);
      }
    }
  }

  ABSL_ATTRIBUTE_NOINLINE void Map(const FieldPlan& field, const pb::Message& message, Trail& here,
                                   Selection selection, Pass pass) {
    KeyedEntries entries;
    SortEntries(message, *field.field, entries);
    Apply(field.checks.whole, ValueView::Number(entries.size()), selection, pass, [&] {
      return Subject{{&message, field.field}, &here};
    });
    const pb::FieldDescriptor* value_field = &field.reader.field();
    for (const KeyedEntry& keyed : entries) {
      if (stopped_) return;
      here.step = keyed.step;
      here.step.sensitive = field.sensitive;
      Selection inner = selection;
      if (!inner.EnterElement(here.step)) continue;
      const pb::Message& entry = *keyed.entry;
      const pb::Reflection& reflection = *entry.GetReflection();
      if (!field.checks.keys.empty()) {
        Apply(field.checks.keys, field.key_reader.Read(entry, reflection, scratch_), inner, pass,
              [&] {
                return Subject{
                    {&entry, &field.key_reader.field()}, &here, &field.key_reader, nullptr, true};
              });
      }
      if (!field.checks.each.empty()) {
        Apply(field.checks.each, field.reader.Read(entry, reflection, scratch_), inner, pass, [&] {
          return Subject{{&entry, value_field}, &here, &field.reader};
        });
      }
      if (Descends(field, pass) && !stopped_) {
        Descend(*field.child, reflection.GetMessage(entry, value_field), &here, inner);
      }
    }
  }

  // `describe` gives the Subject, which is needed only when a check does not plainly pass.
  template <typename Describe>
  ABSL_ATTRIBUTE_ALWAYS_INLINE void Apply(const Checks& checks, const ValueView& value,
                                          Selection selection, Pass pass, Describe describe) {
    if (pass.groups == nullptr || !selection.checks_own_rules()) return;
    for (const Check& check : checks) {
      if (!pass.groups->Selects(check) || Passes(check, value, call_.context)) continue;
      if (check.op >= Check::Op::kUnique && selection.is_incomplete()) continue;
      Decide(check, value, describe());
    }
  }

  ABSL_ATTRIBUTE_NOINLINE void MessageChecks(const MessagePlan& plan, const pb::Message& message,
                                             const Trail* trail, Selection selection,
                                             const Groups& groups) {
    const size_t before = call_.collector.count();
    for (const OneofChecks& checks : plan.oneofs) {
      const pb::OneofDescriptor* oneof = checks.oneof;
      bool touched = false;
      for (int i = 0; i < oneof->field_count(); ++i) touched |= selection.Touches(*oneof->field(i));
      if (!touched) continue;
      const auto* member = message.GetReflection()->GetOneofFieldDescriptor(message, oneof);
      Apply(checks.checks, ValueView::Number(member != nullptr ? 1 : 0), {}, {&groups, false}, [&] {
        return Subject{{&message, member}, trail, nullptr, oneof};
      });
    }
    const ValueView whole{0, 0, true, {}, &message};
    for (const Check& check : plan.checks) {
      const auto touched = [&](const auto* field) { return selection.Touches(*field); };
      const bool applies = selection.is_in_mask() ||
                           std::any_of(check.subjects.begin(), check.subjects.end(), touched);
      if (applies && groups.Selects(check) && !Passes(check, whole, call_.context)) {
        Decide(check, whole, {{&message}, trail});
      }
    }
    out_of_order_ |= call_.collector.count() > before;
  }

  void Decide(const Check& check, const ValueView& value, const Subject& subject) {
    if (!stopped_) Stop(Judge(check, value, subject, call_, budget_));
  }

  ABSL_ATTRIBUTE_NOINLINE void Validators(const MessagePlan& plan, const pb::Message& message,
                                          const Trail* trail, Selection selection) {
    const size_t before = call_.collector.count();
    const auto run = [&](const Validator& validator) {
      if (stopped_) return;
      Stop(RunValidator(validator, message, PathOf(trail), selection,
                        {call_.book.resolver(), call_.context, call_.options.groups,
                         call_.limits.max_depth, call_.collector}));
    };
    for (const Validator* validator : plan.validators) {
      if (!call_.options.replace_validators) run(*validator);
    }
    for (const Validator& validator : call_.options.validators) {
      if (validator.type_name() == plan.type->full_name()) run(validator);
    }
    out_of_order_ |= call_.collector.count() > before;
  }

  ABSL_ATTRIBUTE_NOINLINE void Any(const pb::Message& any, const Trail* trail,
                                   Selection selection) {
    const pb::Descriptor* type = PayloadType(any);
    if (type == nullptr || !selection.is_whole()) return;
    const MessagePlan& plan = call_.book.PlanFor(*type);
    if (plan.broken != nullptr)
      return Stop(absl::FailedPreconditionError(plan.broken->errors.front()));
    if (!plan.has_checks && !visits_all_) return;
    // Each level of Any within Any copies all that is below it.
    constexpr size_t kCopiesAllowed = 4;
    if (open_anys_ > 0) repacked_bytes_ += any.ByteSizeLong();
    if (repacked_bytes_ > kCopiesAllowed * call_.limits.max_input_bytes) {
      return Stop(absl::ResourceExhaustedError(
          absl::StrCat("Any messages within Any messages hold more than ", kCopiesAllowed,
                       " times max_input_bytes")));
    }
    const std::unique_ptr<pb::Message> payload = Unpack(any, *type, call_.book.factory());
    if (payload == nullptr) {
      static const auto& malformed = *new ReasonPtr(MakeReason("Invalid", "Invalid"));
      call_.collector.Add({PathOf(trail), malformed});
      return Stop(absl::OkStatus());
    }
    ++open_anys_;
    Descend(plan, *payload, trail, selection);
    --open_anys_;
  }

  const ValidationCall& call_;
  Groups groups_;
  int64_t budget_;
  // A validator of this call may be for a type that has no checks of its own.
  const bool visits_all_;
  const bool is_quick_;
  bool stopped_ = false;
  bool out_of_order_ = false;
  size_t depth_ = 0;
  size_t open_anys_ = 0;
  size_t repacked_bytes_ = 0;
  std::string scratch_;
  absl::Status status_;
};

}  // namespace

absl::Status ValidateMessage(const MessagePlan& plan, const pb::Message& message,
                             Selection selection, const ValidationCall& call) {
  if (call.collector.done()) return absl::OkStatus();
  return Walker(call).Run(plan, message, selection);
}

}  // namespace protobind::internal
