#include "tests/format/test_field.h"

#include <cstdlib>
#include <iostream>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "google/protobuf/compiler/parser.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/type/date.pb.h"
#include "google/type/datetime.pb.h"
#include "google/type/decimal.pb.h"
#include "google/type/money.pb.h"
#include "google/type/timeofday.pb.h"
#include "protobind/schema/internal/compat.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::test {
namespace {

namespace pb = ::google::protobuf;

constexpr char kSharedTypes[] = R"(
  enum Priority {
    option allow_alias = true;
    PRIORITY_UNSPECIFIED = 0; PRIORITY_STANDARD = 1; PRIORITY_EXPRESS = 2; PRIORITY_FAST = 2;
  }
  enum Version { VERSION_UNSPECIFIED = 0; VERSION_2 = 1; VERSION_3 = 2; }
  message Place { string city = 1; int32 zip = 2; }
)";

template <typename T>
const T& Need(const T* found, absl::string_view what) {
  if (found != nullptr) return *found;
  std::cerr << "the test's schema lacks " << what << "\n";
  std::abort();
}

struct Complaints : pb::io::ErrorCollector {
  void PROTOBIND_RECORD_ERROR(int, int, internal::TextParameter message) override {
    std::cerr << message << "\n";
  }
};

std::string Header() {
  std::string header = "syntax = 'proto3'; package t; import 'protobind/v1/options.proto';";
  for (const char* name :
       {"any", "descriptor", "duration", "field_mask", "struct", "timestamp", "wrappers"}) {
    absl::StrAppend(&header, "import 'google/protobuf/", name, ".proto';");
  }
  namespace type = ::google::type;
  for (const pb::Descriptor* linked :
       {type::Date::descriptor(), type::DateTime::descriptor(), type::Decimal::descriptor(),
        type::Money::descriptor(), type::TimeOfDay::descriptor()}) {
    absl::StrAppend(&header, "import '", linked->file()->name(), "';");
  }
  return header;
}

std::string Declaration(absl::string_view type, absl::string_view format) {
  std::string full = absl::StrReplaceAll(type, {{"Date", "google.type.Date"},
                                                {"TimeOfDay", "google.type.TimeOfDay"},
                                                {"Decimal", "google.type.Decimal"},
                                                {"Money", "google.type.Money"},
                                                {"Timestamp", "google.protobuf.Timestamp"},
                                                {"Duration", "google.protobuf.Duration"},
                                                {"FieldMask", "google.protobuf.FieldMask"},
                                                {"Struct", "google.protobuf.Struct"},
                                                {"Int64Value", "google.protobuf.Int64Value"}});
  absl::StrAppend(&full, " f = 1");
  if (!format.empty()) absl::StrAppend(&full, " [(protobind.v1.format) = {", format, "}]");
  return absl::StrCat(kSharedTypes, "message M {", full, ";}");
}

void AppendShown(std::string* out, const Value& value) { *out += Show(value); }

}  // namespace

TestSchema::TestSchema(absl::string_view definitions)
    : linked_(*pb::DescriptorPool::generated_pool()), all_(&own_, &linked_), pool_(&all_) {
  const std::string source = absl::StrCat(Header(), definitions);
  pb::io::ArrayInputStream input(source.data(), static_cast<int>(source.size()));
  Complaints complaints;
  pb::io::Tokenizer tokenizer(&input, &complaints);
  pb::compiler::Parser parser;
  parser.RecordErrorsTo(&complaints);
  pb::FileDescriptorProto file;
  if (!parser.Parse(&tokenizer, &file)) std::abort();
  file.set_name("t.proto");
  own_.Add(file);
}

const pb::Descriptor& TestSchema::message(const std::string& name) const {
  return Need(pool_.FindMessageTypeByName("t." + name), name);
}

const pb::FieldDescriptor& TestSchema::field(const std::string& name) const {
  return Need(pool_.FindFieldByName("t." + name), name);
}

Context At(absl::string_view place) {
  const std::pair<std::string, std::string> parts = absl::StrSplit(place, '@');
  return {parts.first, parts.second,
          absl::FromCivil(absl::CivilDay(2025, 6, 15), absl::UTCTimeZone()), std::nullopt};
}

std::string Show(const absl::StatusOr<Value>& value) {
  const absl::Status& status = value.status();
  if (absl::IsInvalidArgument(status) || absl::IsOutOfRange(status) || absl::IsNotFound(status)) {
    return "mismatch";
  }
  if (!status.ok()) return status.ToString();
  if (!value->has_value()) return "unset";
  if (const auto* list = value->get_if<Value::List>()) {
    return absl::StrCat("[", absl::StrJoin(*list, "|", AppendShown), "]");
  }
  if (const auto* map = value->get_if<Value::Map>()) {
    return absl::StrCat(
        "{", absl::StrJoin(*map, "|", absl::PairFormatter(AppendShown, "=", AppendShown)), "}");
  }
  return ConversionService().Convert<std::string>(*value).value_or("unprintable");
}

TestField::TestField(absl::string_view type, absl::string_view format,
                     const ConversionService::Builder& conversions)
    : schema_(Declaration(type, format)),
      conversions_(conversions.Build().value()),
      type_(schema_.type("M.f")) {}

absl::StatusOr<internal::FieldFormat> TestField::Format() const {
  return internal::ResolveFieldFormat(conversions_, *type_.field());
}

absl::StatusOr<Value> TestField::Parse(absl::string_view text, const Context& context) const {
  if (const auto format = Format(); !format.ok()) {
    return absl::FailedPreconditionError(format.status().message());
  }
  return conversions_.Convert(text, type_, context);
}

absl::StatusOr<std::string> TestField::Print(const Value& value, const Context& context) const {
  PROTOBIND_ASSIGN_OR_RETURN(
      const Value text, conversions_.Convert(value, type_, ValueType::Of<std::string>(), context));
  return text.has_value() ? *text.get_if<std::string>() : "";
}

std::string TestField::Example(const Context& context) const {
  return Format().value().formatter->Example(ResolvedContext::Resolve(context).value());
}

Value TestField::Plain(absl::string_view text) const {
  const pb::Descriptor* message = type_.message_type();
  if (message != nullptr) return conversions_.Convert(text, ValueType::Of(*message)).value();
  const Value zero = conversions_.Convert(0, type_).value();
  return conversions_.Convert(text, ValueType::OfValue(zero)).value();
}

}  // namespace protobind::test
