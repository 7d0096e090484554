#include "tests/source/both_ways.h"

#include <memory>

#include "absl/strings/str_cat.h"
#include "classic.pb.h"

namespace protobind::test {
namespace {

namespace pb = ::google::protobuf;
using ::tests::source::Classic;
using ::tests::source::Modern;

std::string Show(const Value& value) {
  std::string text;
  const auto number = [&](auto type) {
    if (const auto* held = value.get_if<decltype(type)>()) absl::StrAppend(&text, *held);
  };
  number(bool{}), number(int32_t{}), number(int64_t{}), number(uint32_t{}), number(uint64_t{});
  number(float{}), number(double{});
  if (const auto* held = value.get_if<std::string>()) text = *held;
  if (const auto* held = value.get_if<Value::Bytes>()) text = held->data;
  if (const auto* held = value.get_if<Value::Enum>()) text = absl::StrCat(held->number);
  if (const auto* list = value.get_if<Value::List>()) {
    for (const Value& element : *list) absl::StrAppend(&text, Show(element), ",");
  }
  if (const auto* map = value.get_if<Value::Map>()) {
    for (const auto& [key, element] : *map) absl::StrAppend(&text, Show(key), ":", Show(element));
  }
  if (value.message() != nullptr) text = absl::StrCat(value.message()->ByteSizeLong() > 0);
  return text;
}

// `rule_for` gives a rule for each field of the two types, of their groups and of the extensions.
template <typename RuleFor>
Engine::Builder WithRules(RuleFor rule_for) {
  Engine::Builder builder;
  for (const pb::Descriptor* type : {Modern::descriptor(), Classic::descriptor(),
                                     Classic::Part::descriptor(), Classic::Row::descriptor()}) {
    std::vector<const pb::FieldDescriptor*> fields;
    type->file()->pool()->FindAllExtensions(type, &fields);
    for (int i = 0; i < type->field_count(); ++i) fields.push_back(type->field(i));
    for (const pb::FieldDescriptor* field : fields) {
      builder.AddRule(std::string(field->full_name()), rule_for(*field));
    }
  }
  return builder;
}

Engine WithChecks() {
  Engine::Builder builder = WithRules([](const pb::FieldDescriptor& field) {
    v1::Rule rule;
    if (!field.is_repeated()) rule.set_absent(true);
    if (field.is_repeated()) rule.mutable_size()->set_max(2);
    if (field.is_repeated()) rule.mutable_each()->set_absent(true);
    rule.set_unique_elements(field.is_repeated() && !field.is_map());
    if (field.is_map()) rule.mutable_keys()->set_required(true);
    return rule;
  });
  v1::Rule rule;
  rule.set_required(true);
  rule.add_groups("strict");
  return builder.AddRule("tests.source.Modern.choice", rule).Build().value();
}

v1::Rule Expression(const std::string& source) {
  v1::Rule rule;
  rule.set_expression(source);
  return rule;
}

Engine WithExpressions() {
  Engine::Builder builder;
  const auto add = [&](const char* name, const std::string& source) {
    builder.AddRule(absl::StrCat("tests.source.", name), Expression(source));
  };
  add("Modern", R"('%s'.format([[this.i32, this.u64, has(this.s64), this.sx32, string(this.f32),
      this.flag, this.text, size(this.data), this.open, this.boxed, this.word, this.count,
      has(this.nested), this.inner.inner.text, this.inner.numbers, this.boxes, this.labels,
      this.switches, dyn(this).texts, this.wait > duration('1s'), type(this.json),
      this.inners.map(m, [m.i64, m.inner.texts]), this.slots.map(k, [k, this.slots[k].u32]),
      this.inner == this.nested, string(double(this.money))]]))");
  add("Modern.inners", "this.exists(m, this.exists(n, n.inner.i32 < m.inner.i32))");
  add("Modern.slots", "this.all(k, size(this[k].labels) == 0)");
  add("Modern.choice", "type(this) == string");
  add("Classic", R"('%s'.format([[this.id, size(this.text), size(this.cord), this.closed,
      this.closeds, this.packed_closeds, this.states, has(this.states), this.part.size,
      this.row.map(r, r.cells), has(this.picked), this.inner.part.inner.closed,
      size(this.`tests.source.others`)]]))");
  return builder.Build().value();
}

Engine WithCode() {
  Engine::Builder builder = WithRules([](const pb::FieldDescriptor&) {
    v1::Rule rule;
    rule.add_custom()->set_name("Parity");
    return rule;
  });
  builder.AddConstraint("Parity", [](const Value& value, const ResolvedContext&) {
    return absl::StatusOr<bool>(std::hash<std::string>()(Show(value)) % 2 == 0);
  });
  builder.AddValidator({"tests.source.Classic.Part", [](const pb::Message& part, Errors& errors) {
                          errors.RejectField("size", "Size");
                          errors.RejectIfEmpty("inner.text", part.IsInitialized() ? "A" : "B");
                        }});
  return builder.Build().value();
}

}  // namespace

std::vector<Engine> RevealingEngines() { return {WithChecks(), WithExpressions(), WithCode()}; }

std::string Everything(const absl::StatusOr<Report>& report) {
  if (!report.ok()) return report.status().ToString();
  std::string text = absl::StrCat("omitted ", report->omitted());
  for (const Violation& violation : report->violations()) {
    absl::StrAppend(&text, "\n", violation.field(), violation.for_key() ? " key " : " ",
                    violation.code(), " ", violation.message(), " ",
                    violation.rejected_value().value_or("-"));
  }
  return text;
}

BothWays ValidateBothWays(const Engine& engine, const pb::Message& prototype,
                          const std::string& bytes, const ValidateOptions& options) {
  constexpr char kMalformed[] = "INVALID_ARGUMENT";
  const std::unique_ptr<pb::Message> message(prototype.New());
  const absl::StatusOr<Report> report =
      engine.ValidateBytes(*prototype.GetDescriptor(), bytes, options);
  return {message->ParsePartialFromString(bytes) ? Everything(engine.Validate(*message, options))
                                                 : kMalformed,
          absl::IsInvalidArgument(report.status()) ? kMalformed : Everything(report)};
}

}  // namespace protobind::test
