#include "tests/support/fixture.h"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"

namespace protobind::test {
namespace {

namespace pb = ::google::protobuf;

template <typename T>
T OrDie(absl::StatusOr<T> result) {
  if (result.ok()) return *std::move(result);
  std::cerr << "the test's own set-up failed: " << result.status() << '\n';
  std::abort();
}

Schema Load(const std::string& source, const std::string& syntax) {
  std::string text = absl::StrCat(
      "syntax = \"", syntax, "\"; package t; import \"protobind/v1/options.proto\";",
      "import \"buf/validate/validate.proto\"; import \"google/api/field_behavior.proto\";");
  for (const char* name :
       {"protobuf/any", "protobuf/descriptor", "protobuf/duration", "protobuf/field_mask",
        "protobuf/struct", "protobuf/timestamp", "protobuf/wrappers", "type/date", "type/datetime",
        "type/decimal", "type/money", "type/timeofday"}) {
    absl::StrAppend(&text, "import \"google/", name, ".proto\";");
  }
  text += absl::StrReplaceAll(source, {{"RULE", "(protobind.v1.rule)"},
                                       {"FORMAT", "(protobind.v1.format)"},
                                       {"FIELD", "(protobind.v1.field)"},
                                       {"BUF", "(buf.validate.field)"}});
  return OrDie(Schema::Load({WriteFile("t.proto", text)}));
}

}  // namespace

std::string WriteFile(const std::string& name, const std::string& content, std::string folder) {
  if (folder.empty()) {
    folder = ::testing::TempDir() + "protobind-XXXXXX";
    if (mkdtemp(folder.data()) == nullptr) std::abort();
  }
  const std::filesystem::path path = std::filesystem::path(folder) / name;
  std::filesystem::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary) << content;
  return path;
}

std::string Brief(const absl::StatusOr<Report>& report) {
  if (!report.ok()) return absl::StatusCodeToString(report.status().code());
  return absl::StrJoin(report->violations(), " ", [](std::string* out, const Violation& violation) {
    absl::StrAppend(out, violation.field(), ":", violation.code(),
                    violation.for_key() ? "(key)" : "");
  });
}

std::string Messages(const absl::StatusOr<Report>& report) {
  if (!report.ok()) return report.status().ToString();
  return absl::StrJoin(
      report->violations(), " | ",
      [](std::string* out, const Violation& violation) { *out += violation.message(); });
}

std::string Text(const pb::Message& message) {
  pb::TextFormat::Printer printer;
  printer.SetSingleLineMode(true);
  printer.SetUseUtf8StringEscaping(true);
  printer.SetUseShortRepeatedPrimitives(true);
  std::string text;
  EXPECT_TRUE(printer.PrintToString(message, &text));
  if (!text.empty()) text.pop_back();
  return absl::StrReplaceAll(text, {{"\"", "'"}});
}

Fixture::Fixture(const std::string& source, const Engine::Builder& builder,
                 const std::string& syntax)
    : schema_(Load(source, syntax)), engine_(OrDie(builder.Build())) {}

const pb::Descriptor& Fixture::type(const std::string& name) const {
  return *OrDie(schema_.FindType("t." + name));
}

std::unique_ptr<pb::Message> Fixture::Parse(const std::string& text,
                                            const std::string& name) const {
  std::unique_ptr<pb::Message> message = schema_.NewMessage(type(name));
  pb::TextFormat::Parser parser;
  parser.AllowPartialMessage(true);
  EXPECT_TRUE(parser.ParseFromString(text, message.get())) << text;
  return message;
}

absl::StatusOr<Report> Fixture::Bind(const std::string& query, const BindOptions& options,
                                     const std::string& base) {
  last_ = Parse(base);
  return engine_.Bind(Pairs::FromQuery(query), *last_, options);
}

std::string Fixture::Outcome(const std::string& query, const BindOptions& options,
                             const std::string& base) {
  const absl::StatusOr<Report> report = Bind(query, options, base);
  if (!report.ok()) return Brief(report);
  return absl::StrCat(Text(*last_), report->valid() ? "" : " => ", Brief(report),
                      report->ignored_keys().empty() ? "" : " ~ ",
                      absl::StrJoin(report->ignored_keys(), " "));
}

absl::StatusOr<Report> Fixture::Validate(const std::string& text,
                                         const ValidateOptions& options) const {
  return engine_.Validate(*Parse(text), options);
}

std::string Fixture::SchemaErrors() const {
  return absl::StrJoin(engine_.Check(schema_.types()), "\n");
}

}  // namespace protobind::test
