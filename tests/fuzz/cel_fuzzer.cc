// Compiles any text as an expression and evaluates it twice: checked, and with nothing resolved in
// advance. Both must give the same value, or both an error.

#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "cel_subjects.pb.h"
#include "google/protobuf/text_format.h"
#include "protobind/cel/internal/equality.h"
#include "protobind/cel/internal/program.h"

namespace protobind::internal::cel {
namespace {

void Require(bool invariant) {
  if (!invariant) std::abort();
}

const cel_test::Subject* NewSubject() {
  auto* subject = new cel_test::Subject;
  Require(pb::TextFormat::ParseFromString(
      "start: 3 name: 'añb' data: '\\377' numbers: [1, 2] words: ['x', '('] child {} children {} "
      "scores {key: 'a'} at {seconds: 9} wait {nanos: -1} json {list_value {values {}}} "
      "any {[type.googleapis.com/cel_test.Subject] {start: 9}}",
      subject));
  return subject;
}

Val Evaluate(const Program& program, Frame& frame) {
  static const cel_test::Subject& subject = *NewSubject();
  frame.variable(0) = Val::Message(subject);
  frame.variable(1) = Val::Time(Kind::kTimestamp, 1700000000, 0);
  return program.Evaluate(frame);
}

void Fuzz(absl::string_view source) {
  Environment environment;
  environment.container = "cel_test.Subject";
  environment.variables = {{"this", Type::OfMessage(*cel_test::Subject::descriptor())},
                           {"now", Type::Of(Kind::kTimestamp)}};
  const auto checked = Program::Compile(source, environment);
  environment.check_types = false;
  const auto plain = Program::Compile(source, environment);
  Require(plain.ok() || !checked.ok());
  if (!plain.ok()) return;
  Frame frame(environment.schema, 100000);
  const Val expected = Evaluate(**plain, frame);
  if (expected.is_error()) Require(!(*plain)->Explain(expected).empty());
  if (!checked.ok()) return;
  const Val actual = Evaluate(**checked, frame);
  // A NaN does not equal itself.
  const bool comparable = Equal(expected, expected, frame).is_true();
  const bool agreed =
      expected.kind == actual.kind && (!comparable || Equal(expected, actual, frame).is_true());
  Require(agreed || frame.budget() < 0);
}

}  // namespace
}  // namespace protobind::internal::cel

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  protobind::internal::cel::Fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
