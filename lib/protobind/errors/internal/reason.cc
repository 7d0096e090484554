#include "protobind/errors/internal/reason.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "protobind/errors/internal/catalog.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

ReasonPtr Finish(Reason reason) {
  reason.fixed_text = Catalog::RenderFixed(reason);
  return std::make_shared<const Reason>(std::move(reason));
}

}  // namespace

ReasonPtr MakeReason(std::string code, std::string builtin, std::vector<Argument> arguments) {
  return Finish({std::move(code), std::move(builtin), std::move(arguments), {}, {}});
}

absl::StatusOr<ReasonPtr> MakeReason(std::string code, std::string builtin,
                                     std::vector<Argument> arguments, absl::string_view message) {
  Reason reason{std::move(code), std::move(builtin), std::move(arguments), {}, {}};
  if (!message.empty()) {
    absl::StatusOr<Template> parsed = ParseTemplate(message);
    if (!parsed.ok()) {
      return absl::InvalidArgumentError(absl::StrCat("the message ", Quote(message),
                                                     " is broken at ", parsed.status().message()));
    }
    reason.message = *std::move(parsed);
  }
  return Finish(std::move(reason));
}

ReasonPtr MakeLiteralReason(std::string code, std::string builtin, std::string message) {
  Reason reason{std::move(code), std::move(builtin), {}, {}, {}};
  if (!message.empty()) reason.message.emplace(1).front().text = std::move(message);
  return Finish(std::move(reason));
}

}  // namespace protobind::internal
