// What a Violation holds. Its codes and its English text are derived only when they are asked for.

#ifndef PROTOBIND_ERRORS_INTERNAL_VIOLATION_DATA_H_
#define PROTOBIND_ERRORS_INTERNAL_VIOLATION_DATA_H_

#include <forward_list>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "protobind/errors/internal/reason.h"
#include "protobind/path/internal/field_path.h"

namespace protobind::internal {

class Catalog;

struct RenderedText {
  std::string text;
  std::string locale;
};

struct ViolationData {
  // Not defaulted, so that std::make_shared does not fill the path's storage with zeros.
  ViolationData() {}

  std::shared_ptr<const Catalog> catalog;
  ReasonPtr reason;
  const pb::Descriptor* root = nullptr;
  FieldPath path;
  std::forward_list<std::string> path_keys;
  // Set if the violation is on this oneof of the message that `path` leads to.
  const pb::OneofDescriptor* oneof = nullptr;

  std::string field;
  std::string key;
  std::optional<std::string> rejected;
  // Those that depend on the input. They follow the reason's.
  std::vector<Argument> arguments;
  // Text that stands for the rule's message and is no template, such as an expression's result.
  std::string verbatim;
  // If unset, the message is the reason's fixed text.
  std::optional<RenderedText> message;
  // The message was rendered with no locale.
  bool in_english = false;
  bool sensitive = false;
  bool binding_failure = false;
  bool for_key = false;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_ERRORS_INTERNAL_VIOLATION_DATA_H_
