// The first byte picks a type and its rules, and the rest is a serialized message.

#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "classic.pb.h"
#include "tests/fuzz/target.h"
#include "tests/source/both_ways.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const auto& engines = *new std::vector(protobind::test::RevealingEngines());
  if (size == 0) return 0;
  const google::protobuf::Message* prototype = &tests::source::Modern::default_instance();
  if (data[0] % 2 != 0) prototype = &tests::source::Classic::default_instance();
  const std::string bytes(data + 1, data + size);
  const auto result =
      protobind::test::ValidateBothWays(engines[data[0] % engines.size()], *prototype, bytes);
  // What is too deep is malformed to protobuf, and past a limit to us.
  const bool may_be_too_deep = absl::StrContains(result.unparsed, "max_depth");
  protobind::fuzz::Require(result.unparsed == result.parsed || may_be_too_deep,
                           "ValidateBytes equals parsing and then validating");
  return 0;
}
