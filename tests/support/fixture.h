// A schema written in a test, with short ways to bind and validate its types.

#ifndef PROTOBIND_TESTS_SUPPORT_FIXTURE_H_
#define PROTOBIND_TESTS_SUPPORT_FIXTURE_H_

#include <memory>
#include <string>
#include <vector>

#include "protobind/engine.h"
#include "protobind/schema/schema.h"

namespace protobind::test {

// Writes a file under a new temporary folder unless `folder` is given, and gives its path.
std::string WriteFile(const std::string& name, const std::string& content, std::string folder = "");

// "FIELD:CODE" for each violation, separated by spaces; or the error's code.
std::string Brief(const absl::StatusOr<Report>& report);
// Each message, separated by " | "; or the error.
std::string Messages(const absl::StatusOr<Report>& report);
// In text format, on one line.
std::string Text(const google::protobuf::Message& message);

// The source is in the package t, with every built-in file imported. RULE, FORMAT, FIELD and BUF
// stand for the field options, and `T` is the type that the members work on.
class Fixture {
 public:
  explicit Fixture(const std::string& source, const Engine::Builder& builder = {},
                   const std::string& syntax = "proto3");

  const Engine& engine() const { return engine_; }
  const google::protobuf::Descriptor& type(const std::string& name = "T") const;
  std::unique_ptr<google::protobuf::Message> Parse(const std::string& text,
                                                   const std::string& name = "T") const;

  // Binds onto `base`, which is in text format. The message stays in last().
  absl::StatusOr<Report> Bind(const std::string& query, const BindOptions& options = {},
                              const std::string& base = "");
  const google::protobuf::Message& last() const { return *last_; }
  // The message, then " => " and the Brief if there is one, then " ~ " and the ignored keys if any.
  std::string Outcome(const std::string& query, const BindOptions& options = {},
                      const std::string& base = "");

  absl::StatusOr<Report> Validate(const std::string& text,
                                  const ValidateOptions& options = {}) const;
  // One a line.
  std::string SchemaErrors() const;

 private:
  Schema schema_;
  Engine engine_;
  std::unique_ptr<google::protobuf::Message> last_;
};

}  // namespace protobind::test

#endif  // PROTOBIND_TESTS_SUPPORT_FIXTURE_H_
