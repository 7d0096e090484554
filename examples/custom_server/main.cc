// `protobind serve`, with a converter and a constraint of its own.

#include "absl/strings/ascii.h"
#include "protobind/service/serve.h"

using protobind::Value;

int main(int argc, char** argv) {
  const auto conversions =
      protobind::ConversionService::Builder()
          .AddConverter<std::string, bool>([](const std::string& text) -> absl::StatusOr<bool> {
            if (text == "ja" || text == "nein") return text == "ja";
            return absl::InvalidArgumentError("neither ja nor nein");
          })
          .Build();
  protobind::Constraint lower_case = [](const Value& value, const auto& /*context*/) {
    const auto* text = value.get_if<std::string>();
    return text != nullptr && *text == absl::AsciiStrToLower(*text);
  };
  return protobind::ServeMain(argc, argv,
                              protobind::Engine::Builder()
                                  .SetConversions(*conversions)
                                  .AddConstraint("LowerCase", lower_case, "must be in lower case"));
}
