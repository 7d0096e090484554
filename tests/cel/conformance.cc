// Runs the conformance suite of google/cel-spec.
//
//   conformance FOLDER
//
// FOLDER holds cases.jsonl, in which each line's "test" is a base64 SimpleTest, and schema.binpb,
// which describes it. ../imports.binpb describes what that imports.

#include <cmath>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/descriptor.pb.h"
#include "google/protobuf/descriptor_database.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/message_differencer.h"
#include "protobind/cel/internal/collections.h"
#include "protobind/cel/internal/program.h"
#include "protobind/json/internal/messages.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal::cel {
namespace {

constexpr int64_t kBudget = 10000000;

// A message of the suite, read by the names of its fields.
class Record {
 public:
  explicit Record(const pb::Message& message) : message_(&message) {}

  bool Has(const std::string& name) const { return reflection().HasField(*message_, Field(name)); }
  std::string Text(const std::string& name) const {
    return reflection().GetString(*message_, Field(name));
  }
  int Enum(const std::string& name) const {
    return reflection().GetEnumValue(*message_, Field(name));
  }
  Val Scalar(const std::string& name, Frame& frame) const {
    return ReadField(MessageRef(*message_), FieldReader::Of(*Field(name), frame.schema()), frame);
  }
  Record operator[](const std::string& name) const {
    return Record(reflection().GetMessage(*message_, Field(name)));
  }
  std::vector<Record> All(const std::string& name) const {
    std::vector<Record> records;
    for (int i = 0; i < reflection().FieldSize(*message_, Field(name)); ++i) {
      records.emplace_back(reflection().GetRepeatedMessage(*message_, Field(name), i));
    }
    return records;
  }

 private:
  const pb::Reflection& reflection() const { return *message_->GetReflection(); }
  const pb::FieldDescriptor* Field(const std::string& name) const {
    return message_->GetDescriptor()->FindFieldByName(name);
  }

  const pb::Message* message_;
};

Type Named(Type type, std::string name) {
  type.name = std::move(name);
  return type;
}

// Of a cel.expr.Type.
Type TypeOf(Record type, const Schema& schema) {
  constexpr Kind kPrimitives[] = {Kind::kNull,   Kind::kBool,   Kind::kInt,  Kind::kUint,
                                  Kind::kDouble, Kind::kString, Kind::kBytes};
  if (type.Has("null")) return Type::Of(Kind::kNull);
  if (type.Has("type")) return Type::Of(Kind::kType);
  if (type.Has("primitive") || type.Has("wrapper")) {
    Type scalar = Type::Of(kPrimitives[type.Enum("primitive") + type.Enum("wrapper")]);
    scalar.wrapper = type.Has("wrapper");
    return scalar;
  }
  if (type.Enum("well_known") == 2) return Type::Of(Kind::kTimestamp);
  if (type.Enum("well_known") == 3) return Type::Of(Kind::kDuration);
  if (type.Has("list_type")) {
    return Type::Of(Kind::kList, {TypeOf(type["list_type"]["elem_type"], schema)});
  }
  if (type.Has("map_type")) {
    return Type::Of(Kind::kMap, {TypeOf(type["map_type"]["key_type"], schema),
                                 TypeOf(type["map_type"]["value_type"], schema)});
  }
  if (type.Has("message_type")) {
    const pb::Descriptor* message = schema.FindMessage(type.Text("message_type"));
    if (message != nullptr) return Type::OfMessage(*message);
    return Named(Type::Of(Kind::kMessage), type.Text("message_type"));
  }
  if (type.Has("type_param")) return Named(Type::Of(Type::kParameter), type.Text("type_param"));
  if (!type.Has("abstract_type")) return {};
  Type abstract = Named(Type::Of(Kind::kMessage), type["abstract_type"].Text("name"));
  for (const Record part : type["abstract_type"].All("parameter_types")) {
    abstract.parameters.push_back(TypeOf(part, schema));
  }
  return abstract;
}

// Of a cel.expr.Value.
Val ValueOf(Record value, Frame& frame) {
  if (value.Has("null_value")) return Val::Null();
  if (value.Has("type_value")) return frame.CopyText(Kind::kType, value.Text("type_value"));
  if (value.Has("list_value")) {
    const std::vector<Record> all = value["list_value"].All("values");
    Val* elements = frame.New<Val>(all.size());
    for (size_t i = 0; i < all.size(); ++i) elements[i] = ValueOf(all[i], frame);
    return MakeList(elements, all.size(), frame);
  }
  if (value.Has("map_value")) {
    const std::vector<Record> all = value["map_value"].All("entries");
    auto* entries = frame.New<Entry>(all.size());
    for (size_t i = 0; i < all.size(); ++i) {
      entries[i] = {ValueOf(all[i]["key"], frame), ValueOf(all[i]["value"], frame)};
    }
    return MakeMap(entries, all.size(), frame);
  }
  for (const char* kind : {"bool", "int64", "uint64", "double", "string", "bytes", "object"}) {
    const std::string name = absl::StrCat(kind, "_value");
    if (value.Has(name)) return value.Scalar(name, frame);
  }
  return Val::Error("the test has a value of an unknown kind");
}

// Stricter than CEL's equality, and independent of it: types must agree, and NaN is itself.
bool Identical(Val a, Val b, Frame& frame) {
  if (a.kind != b.kind || a.size != b.size || a.is_error()) return false;
  bool same = true;
  switch (a.kind) {
    case Kind::kDouble:
      return a.integer == b.integer || (std::isnan(a.real) && std::isnan(b.real));
    case Kind::kString:
    case Kind::kBytes:
    case Kind::kType:
      return a.text() == b.text();
    case Kind::kMessage:
      return &DescriptorOf(a.message) == &DescriptorOf(b.message) &&
             pb::util::MessageDifferencer::Equals(WholeMessage(a.message), WholeMessage(b.message));
    case Kind::kList:
      for (size_t i = 0; same && i < a.size; ++i) {
        same = Identical(ElementAt(a, i, frame), ElementAt(b, i, frame), frame);
      }
      return same;
    case Kind::kMap:
      for (size_t i = 0; same && i < a.size; ++i) {
        same = Identical(KeyAt(a, i), KeyAt(b, i), frame) &&
               Identical(ValueAt(a, i, frame), ValueAt(b, i, frame), frame);
      }
      return same;
    default:
      return a.integer == b.integer;
  }
}

void DeclareFunction(Record declaration, Environment& environment) {
  for (const Record overload : declaration["function"].All("overloads")) {
    std::vector<Type> parameters;
    for (const Record type : overload.All("params")) {
      parameters.push_back(TypeOf(type, environment.schema));
    }
    environment.functions.emplace_back(
        (overload.Has("is_instance_function") ? "." : "") + declaration.Text("name"), parameters,
        TypeOf(overload["result_type"], environment.schema),
        [](const Call&) { return Val::Error("the test gives the function no body"); });
  }
}

Environment EnvironmentOf(Record test, const Schema& schema, bool check_types) {
  Environment environment{schema, test.Text("container"), {}, {}, check_types};
  for (const Record declaration : test.All("type_env")) {
    if (declaration.Has("function")) {
      DeclareFunction(declaration, environment);
    } else if (check_types) {
      environment.variables.push_back(
          {declaration.Text("name"), TypeOf(declaration["ident"]["type"], schema)});
    }
  }
  if (check_types) return environment;
  for (const Record binding : test.All("bindings")) {
    environment.variables.push_back({binding.Text("key"), Type()});
  }
  return environment;
}

Val BindingOf(Record test, const std::string& name, Frame& frame) {
  for (const Record binding : test.All("bindings")) {
    if (binding.Text("key") == name) return ValueOf(binding["value"]["value"], frame);
  }
  return Val::Error("the variable is not bound");
}

bool ExpectsError(Record test) { return test.Has("eval_error") || test.Has("any_eval_errors"); }

absl::Status Judge(Record test, const Program& program, Frame& frame) {
  const Val result = program.Evaluate(frame);
  if (frame.budget() < 0) return absl::UnknownError("the budget is exhausted");
  if (result.is_error()) {
    return ExpectsError(test) ? absl::OkStatus() : absl::UnknownError(program.Explain(result));
  }
  Val expected = Val::Bool(true);
  if (test.Has("value")) expected = ValueOf(test["value"], frame);
  if (test.Has("typed_result")) expected = ValueOf(test["typed_result"]["result"], frame);
  if (!ExpectsError(test) && Identical(result, expected, frame)) return absl::OkStatus();
  return absl::UnknownError(absl::StrCat("gave the wrong ", TypeNameOfValue(result)));
}

absl::Status RunOnce(Record test, const Schema& schema, bool check_types) {
  const Environment environment = EnvironmentOf(test, schema, check_types);
  const auto program = Program::Compile(test.Text("expr"), environment);
  // Compiling finds some errors early, such as a timestamp literal that is out of range.
  if (!program.ok()) return check_types && ExpectsError(test) ? absl::OkStatus() : program.status();
  if (check_types && test.Has("typed_result")) {
    const std::string wanted = TypeOf(test["typed_result"]["deduced_type"], schema).ToString();
    const std::string deduced = (*program)->type().ToString();
    if (deduced != wanted) return absl::UnknownError(absl::StrCat("has the type ", deduced));
  }
  if (test.Has("check_only")) return absl::OkStatus();
  Frame frame(schema, kBudget);
  for (size_t slot = 0; slot < environment.variables.size(); ++slot) {
    frame.variable(static_cast<int>(slot)) =
        BindingOf(test, environment.variables[slot].name, frame);
  }
  return Judge(test, **program, frame);
}

// Each test must also pass unchecked, when nothing is found or computed before evaluation.
absl::Status Run(Record test, const Schema& schema) {
  if (!test.Has("disable_check")) PROTOBIND_RETURN_IF_ERROR(RunOnce(test, schema, true));
  return RunOnce(test, schema, false);
}

// Strong enums and optional values are not supported.
bool IsSkipped(const std::string& name, Record test) {
  return absl::StartsWith(name, "enums/strong_") ||
         absl::StrContains(test.Text("expr"), "optional.");
}

absl::Status Load(const std::string& path, pb::SimpleDescriptorDatabase& database) {
  std::ifstream stream(path, std::ios::binary);
  pb::FileDescriptorSet files;
  if (!stream || !files.ParseFromIstream(&stream))
    return absl::NotFoundError("cannot read " + path);
  for (const pb::FileDescriptorProto& file : files.file()) database.Add(file);
  return absl::OkStatus();
}

// Gives the test's name.
absl::StatusOr<std::string> ReadCase(const std::string& line, pb::Message& test) {
  pb::Struct json;
  PROTOBIND_RETURN_IF_ERROR(ParseJson(line, json));
  const auto text = [&json](const char* key) {
    return (*json.mutable_fields())[key].string_value();
  };
  std::string bytes;
  if (!absl::Base64Unescape(text("test"), &bytes) || !test.ParseFromString(bytes)) {
    return absl::InvalidArgumentError("a line holds no test: " + line);
  }
  return absl::StrCat(text("file"), "/", text("section"), "/", text("name"));
}

// Gives the number of failures.
absl::StatusOr<int> RunAll(const std::string& folder) {
  pb::SimpleDescriptorDatabase database;
  PROTOBIND_RETURN_IF_ERROR(Load(folder + "/../imports.binpb", database));
  PROTOBIND_RETURN_IF_ERROR(Load(folder + "/schema.binpb", database));
  const pb::DescriptorPool pool(&database);
  const std::unique_ptr<pb::MessageFactory> factory = NewMessageFactory();
  const TypeRegistry types(*factory);
  const Schema schema{&pool, &types};
  const pb::Descriptor* type = schema.FindMessage("cel.expr.conformance.test.SimpleTest");
  std::ifstream cases(folder + "/cases.jsonl");
  if (type == nullptr || !cases) return absl::NotFoundError("no suite is in " + folder);
  const std::unique_ptr<pb::Message> message(factory->GetPrototype(type)->New());
  const Record test(*message);
  int passed = 0;
  int failed = 0;
  int skipped = 0;
  for (std::string line; std::getline(cases, line);) {
    PROTOBIND_ASSIGN_OR_RETURN(const std::string name, ReadCase(line, *message));
    if (IsSkipped(name, test)) {
      ++skipped;
    } else if (const absl::Status status = Run(test, schema); status.ok()) {
      ++passed;
    } else {
      ++failed;
      std::cout << name << ": " << absl::CEscape(test.Text("expr")) << ": " << status.message()
                << "\n";
    }
  }
  std::cout << passed << " passed, " << failed << " failed, " << skipped << " skipped\n";
  return failed;
}

}  // namespace
}  // namespace protobind::internal::cel

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: conformance FOLDER\n";
    return 2;
  }
  const absl::StatusOr<int> failed = protobind::internal::cel::RunAll(argv[1]);
  if (!failed.ok()) {
    std::cerr << failed.status().message() << "\n";
    return 2;
  }
  return *failed == 0 ? 0 : 1;
}
