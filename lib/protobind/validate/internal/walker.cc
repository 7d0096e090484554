#include "protobind/validate/internal/walker.h"

#include <algorithm>
#include <forward_list>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "protobind/convert/internal/field_io.h"
#include "protobind/path/internal/location.h"
#include "protobind/path/internal/map_entries.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/validate/internal/error_sink.h"
#include "protobind/validate/internal/secrets.h"

namespace protobind::internal {
namespace {

// The path so far, as a chain through the call stack. It is spelled out only for a violation.
struct Trail {
  const Trail* parent;
  PathStep step;
};

FieldPath PathOf(const Trail* trail) {
  FieldPath path;
  for (; trail != nullptr; trail = trail->parent) path.push_back(trail->step);
  std::reverse(path.begin(), path.end());
  return path;
}

// What a list of checks is run on.
struct Subject {
  Location location;  // With no field for a whole message.
  const Trail* trail;
  // Null unless it is one value.
  const ValueReader* reader = nullptr;
  const pb::OneofDescriptor* oneof = nullptr;
  bool for_key = false;
};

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
        visits_all_(!call.options.validators.empty()) {
    const std::vector<std::string>& groups = call.options.groups;
    groups_.names = groups;
    groups_.has_default = groups.empty() || std::count(groups.begin(), groups.end(), "default") > 0;
  }

  absl::Status Run(const MessagePlan& plan, const pb::Message& message, Selection selection) {
    Message(plan, message, nullptr, selection);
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

  void Message(const MessagePlan& plan, const pb::Message& message, const Trail* trail,
               Selection selection) {
    if (++depth_ > call_.limits.max_depth) {
      Stop(absl::ResourceExhaustedError(
          absl::StrCat("the message is nested deeper than the limit of ", call_.limits.max_depth,
                       " (max_depth)")));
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
    const pb::Reflection& reflection = *message.GetReflection();
    for (const FieldPlan& field : plan.fields) {
      if (stopped_) return;
      Selection inner = selection;
      if (!inner.EnterField(*field.field)) continue;
      Trail here{trail, PathStep::Field(*field.field, field.sensitive)};
      if (field.shape == NamedField::Shape::kSingle) {
        Single(field, message, reflection, here, inner, pass);
      } else {
        Collection(field, message, reflection, here, inner, pass);
      }
    }
    if (plan.has_message_checks && pass.groups != nullptr && !selection.is_incomplete()) {
      MessageChecks(plan, message, trail, selection, *pass.groups);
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
      Message(*field.child, reflection.GetMessage(message, field.field), &here, selection);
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
        Message(*field.child, reflection.GetRepeatedMessage(message, field.field, i), &here, inner);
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
        Message(*field.child, reflection.GetMessage(entry, value_field), &here, inner);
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

  void MessageChecks(const MessagePlan& plan, const pb::Message& message, const Trail* trail,
                     Selection selection, const Groups& groups) {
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

  // For a check that Passes did not pass: runs it if it is one of those that Passes leaves open.
  ABSL_ATTRIBUTE_NOINLINE void Decide(const Check& check, const ValueView& value,
                                      const Subject& subject) {
    if (stopped_) return;
    std::string said;
    const bool missing = !value.present && check.if_absent == Check::IfAbsent::kFail;
    if (check.op >= Check::Op::kUnique && !missing) {
      const absl::StatusOr<bool> holds = Evaluate(check, value, subject.location, said);
      if (!holds.ok()) return Fail(holds.status(), subject.location);
      if (*holds) return;
    }
    Reject(check, value, subject, said);
  }

  absl::StatusOr<bool> Evaluate(const Check& check, const ValueView& value, const Location& at,
                                std::string& said) {
    switch (check.op) {
      case Check::Op::kExpression:
        return check.expression->Holds(*at.holder, at.field, at.index, call_.context, budget_,
                                       said);
      case Check::Op::kUnique:
        return HasDistinctElements(at);
      case Check::Op::kNeedsUtf8:
        if (IsValidUtf8(value.text)) return true;
        return absl::InternalError("a pattern cannot be matched against bytes that are not UTF-8");
      default:
        return RunConstraint(check, at);
    }
  }

  ABSL_ATTRIBUTE_NOINLINE absl::StatusOr<bool> RunConstraint(const Check& check,
                                                             const Location& at) const {
    return check.constraint(at.field == nullptr ? Value::Borrow(*at.holder)
                            : at.index < 0      ? ReadField(*at.holder, *at.field)
                                                : ReadElement(*at.holder, *at.field, at.index),
                            call_.context);
  }

  ABSL_ATTRIBUTE_NOINLINE bool HasDistinctElements(const Location& at) {
    const pb::Reflection& reflection = *at.holder->GetReflection();
    const ValueReader reader(*at.field);
    const int size = reflection.FieldSize(*at.holder, at.field);
    absl::InlinedVector<ValueView, 32> values;
    values.reserve(size);
    std::forward_list<std::string> copies;
    for (int i = 0; i < size; ++i) {
      ValueView& value =
          values.emplace_back(reader.ReadElement(*at.holder, reflection, i, scratch_));
      if (value.text.data() == scratch_.data()) value.text = copies.emplace_front(scratch_);
    }
    return AllDistinct(values, reader.kind());
  }

  ABSL_ATTRIBUTE_NOINLINE void Fail(const absl::Status& status, const Location& at) {
    const absl::string_view name = at.field != nullptr
                                       ? View(at.field->full_name())
                                       : View(at.holder->GetDescriptor()->full_name());
    Stop({status.code(),
          absl::StrCat("a rule on ", name, " could not be evaluated: ", status.message())});
  }

  ABSL_ATTRIBUTE_NOINLINE void Reject(const Check& check, const ValueView& value,
                                      const Subject& subject, const std::string& said) {
    FieldPath path = PathOf(subject.trail);
    if (check.report_on != nullptr) {
      const TypeNames& names = call_.book.resolver().NamesOf(*check.report_on->containing_type());
      path.push_back(
          PathStep::Field(*check.report_on, names.fields[check.report_on->index()].sensitive));
    }
    Finding finding(path, check.reason);
    finding.oneof = subject.oneof;
    finding.for_key = subject.for_key;
    std::string described;
    if (subject.reader != nullptr && !call_.collector.full()) {
      finding.rejected = DescribeValue(value, *subject.reader, described);
    }
    if (!said.empty() && !MayRevealSecret(said, check.expression_source, path, subject.location,
                                          call_.book.resolver())) {
      finding.verbatim = said;
    }
    call_.collector.Add(std::move(finding));
    Stop(absl::OkStatus());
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
    Message(plan, *payload, trail, selection);
    --open_anys_;
  }

  const ValidationCall& call_;
  Groups groups_;
  int64_t budget_;
  // A validator of this call may be for a type that has no checks of its own.
  const bool visits_all_;
  bool stopped_ = false;
  bool out_of_order_ = false;
  size_t depth_ = 0;
  size_t open_anys_ = 0;
  size_t repacked_bytes_ = 0;
  std::string scratch_;
  absl::Status status_;
};

absl::Status AddToMask(const TypeNames& root, absl::string_view text, PathTree& mask) {
  // A mask goes through a list without an index, so each part is read on its own.
  FieldPath path;
  const TypeNames* type = &root;
  for (const absl::string_view name : absl::StrSplit(text, '.')) {
    const NamedField* field = type != nullptr ? type->FindExactly(name) : nullptr;
    if (field == nullptr) {
      return absl::InvalidArgumentError(absl::StrCat("the mask's path ", Quote(text),
                                                     " names no field of ",
                                                     View(root.descriptor->full_name())));
    }
    path.push_back(PathStep::Field(*field->descriptor));
    type = field->type;
  }
  mask.Add(path, true);
  return absl::OkStatus();
}

}  // namespace

absl::Status ResolveScope(const RuleBook& book, const MessagePlan& plan,
                          const ValidateOptions& options, std::optional<PathTree>& mask) {
  if (!options.groups.empty()) PROTOBIND_RETURN_IF_ERROR(book.CheckGroups(plan, options.groups));
  for (const std::string& path : options.mask) {
    if (!mask) mask.emplace();
    PROTOBIND_RETURN_IF_ERROR(AddToMask(book.resolver().NamesOf(*plan.type), path, *mask));
  }
  return absl::OkStatus();
}

absl::Status ValidateMessage(const MessagePlan& plan, const pb::Message& message,
                             Selection selection, const ValidationCall& call) {
  if (call.collector.done()) return absl::OkStatus();
  return Walker(call).Run(plan, message, selection);
}

}  // namespace protobind::internal
