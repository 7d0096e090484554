// Replays recorded Validate calls through each way into the walker: a parsed message, wire bytes,
// and the binder.
//
// Usage: conformance FOLDER, where FOLDER has schema.binpb and cases.jsonl.

#include <fstream>
#include <iostream>
#include <set>
#include <string>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "google/protobuf/struct.pb.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/message_differencer.h"
#include "protobind/engine.h"
#include "protobind/schema/schema.h"

namespace protobind {
namespace {

namespace pb = ::google::protobuf;

std::string Verdict(const absl::StatusOr<Report>& report) {
  if (absl::IsFailedPrecondition(report.status())) return "compile_error";
  if (absl::IsInternal(report.status())) return "runtime_error";
  if (!report.ok()) return report.status().ToString();
  std::multiset<std::string> found;
  for (const Violation& violation : report->violations())
    found.insert(absl::StrCat(violation.field(), " ", violation.code(), " ", violation.for_key()));
  return absl::StrJoin(found, "; ");
}

std::string Recorded(const pb::Map<std::string, pb::Value>& record) {
  const std::string& expect = record.at("expect").string_value();
  if (expect != "valid" && expect != "invalid") return expect;
  std::multiset<std::string> wanted;
  for (const pb::Value& violation : record.at("violations").list_value().values()) {
    const auto& fields = violation.struct_value().fields();
    wanted.insert(absl::StrCat(fields.at("field").string_value(), " ",
                               fields.at("rule_id").string_value(), " ",
                               fields.at("for_key").bool_value()));
  }
  return absl::StrJoin(wanted, "; ");
}

class Replay {
 public:
  explicit Replay(const Schema& schema) : schema_(schema) {}

  void Run(const std::string& line) {
    pb::Struct json;
    if (!pb::util::JsonStringToMessage(line, &json).ok()) return Expect("a line", line, "JSON");
    const auto& record = json.fields();
    const std::string name = record.at("name").string_value();
    const pb::Descriptor& type = *schema_.FindType(record.at("type").string_value()).value();
    const auto message = schema_.NewMessage(type);
    std::string bytes;
    if (!absl::Base64Unescape(record.at("message").string_value(), &bytes) ||
        !message->ParsePartialFromString(bytes)) {
      return Expect(name, "malformed bytes", "a message");
    }
    BindOptions options;
    if (absl::Time now;
        record.count("clock") > 0 &&
        absl::ParseTime(absl::RFC3339_full, record.at("clock").string_value(), &now, nullptr)) {
      options.context.now = now;
    }
    const std::string expected = Recorded(record);
    Expect(name + ", parsed", Verdict(engine_.Validate(*message, options)), expected);
    Expect(name + ", as bytes", Verdict(engine_.ValidateBytes(type, bytes, options)), expected);

    // Some messages have no text form, such as those with an extension or an undefined number.
    const auto pairs = engine_.Print(*message);
    if (!pairs.ok()) return;
    const absl::StatusOr<Report> report = engine_.BindToBytes(*pairs, type, bytes, options);
    const auto bound = schema_.NewMessage(type);
    if (bound->ParsePartialFromString(bytes) &&
        pb::util::MessageDifferencer::Equals(*bound, *message))
      Expect(name + ", bound", Verdict(report), expected);
  }

  int Finish() const {
    std::cout << passed_ << " passed, " << failed_ << " failed\n";
    return passed_ > 0 && failed_ == 0 ? 0 : 1;
  }

 private:
  void Expect(const std::string& name, const std::string& got, const std::string& wanted) {
    ++(got == wanted ? passed_ : failed_);
    if (got != wanted) std::cout << name << ": got '" << got << "', want '" << wanted << "'\n";
  }

  const Schema& schema_;
  const Engine engine_;
  int passed_ = 0;
  int failed_ = 0;
};

}  // namespace
}  // namespace protobind

int main(int argc, char** argv) {
  const std::string folder = argc == 2 ? argv[1] : "";
  const auto schema = protobind::Schema::Load({folder + "/schema.binpb"});
  if (!schema.ok()) {
    std::cerr << "usage: conformance FOLDER\n" << schema.status().message() << '\n';
    return 2;
  }
  protobind::Replay replay(*schema);
  std::ifstream cases(folder + "/cases.jsonl");
  for (std::string line; std::getline(cases, line);) replay.Run(line);
  return replay.Finish();
}
