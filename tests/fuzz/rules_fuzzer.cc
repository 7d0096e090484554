// The input is the body of a message in a .proto file. Its rules are compiled, and then run.

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>

#include "absl/strings/str_cat.h"
#include "protobind/engine.h"
#include "protobind/schema/schema.h"
#include "tests/fuzz/target.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using protobind::fuzz::Require;
  const std::string path =
      std::filesystem::temp_directory_path() / absl::StrCat("protobind-fuzz-", getpid(), ".proto");
  const absl::string_view body(reinterpret_cast<const char*>(data), size);
  // Each import takes time, so only those that the body uses are named.
  std::string source =
      "syntax = 'proto3'; package protobind.v1; import 'protobind/v1/options.proto';";
  for (const auto& [word, file] : {std::pair("buf.", "buf/validate/validate"),
                                   {"Timestamp", "google/protobuf/timestamp"},
                                   {"Duration", "google/protobuf/duration"},
                                   {"Value ", "google/protobuf/wrappers"},
                                   {"Date ", "google/type/date"},
                                   {"Decimal ", "google/type/decimal"},
                                   {"Money ", "google/type/money"}}) {
    if (body.find(word) != body.npos) absl::StrAppend(&source, "import '", file, ".proto';");
  }
  std::ofstream(path) << source << "message T {" << body << "}";
  const auto schema = protobind::Schema::Load({path});
  std::filesystem::remove(path);
  if (!schema.ok()) return 0;

  const protobind::Engine engine;
  const bool compiles = engine.Check(schema->types()).empty();
  for (const char* text : {"", "1", "-2.5", "2025-03-09"}) {
    const auto message = schema->NewMessage(**schema->FindType("protobind.v1.T"));
    const auto report = engine.Bind({{"f", text}, {"m[1]", text}}, *message);
    Require(!compiles || !absl::IsFailedPrecondition(report.status()),
            "Check finds each schema error");
    if (!report.ok() || (!report->valid() && report->violations()[0].binding_failure())) continue;
    const auto validated = engine.Validate(*message);
    Require(validated.ok() && validated->violations().size() == report->violations().size(),
            "Bind agrees with Validate");
  }
  return 0;
}
