// All that is known of a violation before any input is seen.

#ifndef PROTOBIND_ERRORS_INTERNAL_REASON_H_
#define PROTOBIND_ERRORS_INTERNAL_REASON_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "protobind/errors/internal/argument.h"
#include "protobind/errors/internal/template.h"

namespace protobind::internal {

struct Reason {
  std::string code;
  // The key of the built-in text.
  std::string builtin;
  // In Spring's order, which is alphabetical: a template has them as {1}, {2} and so on.
  std::vector<Argument> arguments;
  // The rule's own message.
  std::optional<Template> message;
  // The English text, if nothing in it depends on the input.
  std::optional<std::string> fixed_text;
};

using ReasonPtr = std::shared_ptr<const Reason>;

ReasonPtr MakeReason(std::string code, std::string builtin, std::vector<Argument> arguments = {});
// With a template that replaces the built-in text unless it is empty. A broken one is an error.
absl::StatusOr<ReasonPtr> MakeReason(std::string code, std::string builtin,
                                     std::vector<Argument> arguments, absl::string_view message);

// With a message that is plain text, and no template.
ReasonPtr MakeLiteralReason(std::string code, std::string builtin, std::string message);

}  // namespace protobind::internal

#endif  // PROTOBIND_ERRORS_INTERNAL_REASON_H_
