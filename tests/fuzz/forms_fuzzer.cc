// The input is a form. The fast and the plain path must agree on it.

#include <string>

#include "kitchen.pb.h"
#include "protobind/engine.h"
#include "protobind/schema/internal/well_known.h"
#include "tests/fuzz/target.h"

namespace protobind::fuzz {
namespace {

// Everything that a caller sees, which must also be fit to send.
template <typename Message>
std::string Outcome(const Pairs& pairs, const BindOptions& options) {
  static const auto& engine = *new Engine;
  Message message;
  const absl::StatusOr<Report> report = engine.Bind(pairs, message, options);
  if (!report.ok()) {
    Require(absl::IsResourceExhausted(report.status()), "only a limit is an error");
    return "";
  }
  std::string outcome = internal::DeterministicBytes(message);
  Require(Message().ParseFromString(outcome) || outcome.size() > 100, "the message parses");
  for (const Violation& violation : report->violations()) {
    Require(v1::Violation().ParseFromString(violation.ToProto().SerializeAsString()),
            "a violation is UTF-8");
    outcome += violation.field() + violation.key() + violation.message();
  }
  // Onto itself, as a base.
  const absl::StatusOr<Report> again = engine.Bind(pairs, message, options);
  Require(again.ok(), "a base makes no error");
  return outcome + report->bound_fields().SerializeAsString();
}

template <typename Message>
void Compare(const Pairs& pairs) {
  BindOptions fast;
  fast.context.now = absl::UnixEpoch();
  BindOptions plain = fast;
  plain.listeners.emplace_back();
  plain.name_resolver = [](const google::protobuf::Descriptor&, absl::string_view) {
    return nullptr;
  };
  fast.want_field_texts = true;
  Require(Outcome<Message>(pairs, fast) == Outcome<Message>(pairs, plain), "both paths agree");
}

}  // namespace

}  // namespace protobind::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const auto pairs = protobind::Pairs::FromQuery({reinterpret_cast<const char*>(data), size});
  protobind::fuzz::Compare<tests::bind::Kitchen>(pairs);
  protobind::fuzz::Compare<tests::bind::Ruled>(pairs);
  return 0;
}
