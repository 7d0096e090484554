#include "protobind/validate/internal/judge.h"

#include <forward_list>
#include <utility>

#include "absl/strings/str_cat.h"
#include "protobind/convert/internal/field_io.h"
#include "protobind/validate/internal/secrets.h"

namespace protobind::internal {
namespace {

bool HasDistinctElements(const Location& at) {
  const pb::Reflection& reflection = *at.holder->GetReflection();
  const ValueReader reader(*at.field);
  const int size = reflection.FieldSize(*at.holder, at.field);
  absl::InlinedVector<ValueView, 32> values;
  values.reserve(size);
  std::string scratch;
  std::forward_list<std::string> copies;
  for (int i = 0; i < size; ++i) {
    ValueView& value = values.emplace_back(reader.ReadElement(*at.holder, reflection, i, scratch));
    if (value.text.data() == scratch.data()) value.text = copies.emplace_front(scratch);
  }
  return AllDistinct(values, reader.kind());
}

absl::StatusOr<bool> Evaluate(const Check& check, const ValueView& value, const Location& at,
                              const ResolvedContext& context, int64_t& budget, std::string& said) {
  switch (check.op) {
    case Check::Op::kExpression:
      return check.expression->Holds(*at.holder, at.field, at.index, context, budget, said);
    case Check::Op::kUnique:
      return HasDistinctElements(at);
    case Check::Op::kNeedsUtf8:
      if (IsValidUtf8(value.text)) return true;
      return absl::InternalError("a pattern cannot be matched against bytes that are not UTF-8");
    default:
      return check.constraint(at.field == nullptr ? Value::Borrow(*at.holder)
                              : at.index < 0      ? ReadField(*at.holder, *at.field)
                                                  : ReadElement(*at.holder, *at.field, at.index),
                              context);
  }
}

void Reject(const Check& check, const ValueView& value, const Subject& subject,
            const std::string& said, const ValidationCall& call) {
  FieldPath path = PathOf(subject.trail);
  if (check.report_on != nullptr) {
    const TypeNames& names = call.book.resolver().NamesOf(*check.report_on->containing_type());
    path.push_back(
        PathStep::Field(*check.report_on, names.fields[check.report_on->index()].sensitive));
  }
  Finding finding(path, check.reason);
  finding.oneof = subject.oneof;
  finding.for_key = subject.for_key;
  std::string described;
  if (subject.reader != nullptr && !call.collector.full()) {
    finding.rejected = DescribeValue(value, *subject.reader, described);
  }
  if (!said.empty() && !MayRevealSecret(said, check.expression_source, path, subject.location,
                                        call.book.resolver())) {
    finding.verbatim = said;
  }
  call.collector.Add(std::move(finding));
}

}  // namespace

FieldPath PathOf(const Trail* trail) {
  size_t length = 0;
  for (const Trail* at = trail; at != nullptr; at = at->parent) ++length;
  FieldPath path(length);
  for (; trail != nullptr; trail = trail->parent) path[--length] = trail->step;
  return path;
}

absl::Status Judge(const Check& check, const ValueView& value, const Subject& subject,
                   const ValidationCall& call, int64_t& budget) {
  std::string said;
  const bool missing = !value.present && check.if_absent == Check::IfAbsent::kFail;
  if (check.op >= Check::Op::kUnique && !missing) {
    const Location& at = subject.location;
    const absl::StatusOr<bool> holds = Evaluate(check, value, at, call.context, budget, said);
    if (!holds.ok()) {
      // These codes would say that the caller or the schema is at fault.
      const absl::Status& error = holds.status();
      const bool misleads = absl::IsInvalidArgument(error) || absl::IsNotFound(error) ||
                            absl::IsFailedPrecondition(error);
      return {misleads ? absl::StatusCode::kInternal : error.code(),
              absl::StrCat("a rule on ",
                           View(at.field != nullptr ? at.field->full_name()
                                                    : at.holder->GetDescriptor()->full_name()),
                           " could not be evaluated: ", error.message())};
    }
    if (*holds) return absl::OkStatus();
  }
  Reject(check, value, subject, said, call);
  return absl::OkStatus();
}

}  // namespace protobind::internal
