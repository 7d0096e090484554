// The input is a bundle. If it loads, violations are rendered with it.

#include <string>

#include "kitchen.pb.h"
#include "protobind/engine.h"
#include "protobind/text/internal/utf8.h"
#include "tests/fuzz/target.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using protobind::fuzz::Require;
  const auto bundles =
      protobind::ParseBundles({{"", std::string(reinterpret_cast<const char*>(data), size)}});
  if (!bundles.ok()) return 0;
  const auto engine = protobind::Engine::Builder().SetMessageSource(*bundles).Build();
  protobind::BindOptions options;
  options.context.locale = size % 2 == 0 ? "" : "ar-EG";
  const auto bound = engine->BindNew<tests::bind::Line>({{"quantity", "-1234"}}, options);
  for (const protobind::Violation& violation : bound->report.violations()) {
    Require(protobind::internal::IsValidUtf8(violation.message()), "a message is UTF-8");
  }
  return 0;
}
