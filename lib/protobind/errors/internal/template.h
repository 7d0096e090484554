// Message templates: ICU's MessageFormat, which extends Java's. docs/messages.md lists where they
// differ from it. ICU's own class cannot serve, since a name here may also refer to another key.

#ifndef PROTOBIND_ERRORS_INTERNAL_TEMPLATE_H_
#define PROTOBIND_ERRORS_INTERNAL_TEMPLATE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace protobind::internal {

inline constexpr int kMaxReferenceDepth = 8;

struct TemplateBranch;

struct TemplatePart {
  enum class Kind {
    kText,
    kName,  // {name}: an argument, or else another key.
    kNumber,
    kSpellout,
    kOrdinal,
    kDuration,
    kDate,
    kTime,
    kPlural,
    kSelectOrdinal,
    kSelect,
    kChoice,
    kPluralNumber,  // # in a plural's branch.
  };

  Kind kind = Kind::kText;
  std::string text;   // The literal text, or the name.
  std::string style;  // Of a kind from kNumber to kTime.
  double offset = 0;  // Of a plural.
  std::vector<TemplateBranch> branches;
};

using Template = std::vector<TemplatePart>;

struct TemplateBranch {
  // A keyword, or "=N". In a choice, "#" or "<": whether `limit` itself belongs to this branch.
  std::string selector;
  double limit = 0;
  Template parts;
};

// '' is an apostrophe. A lone one quotes the text up to the next if a brace follows it, and
// otherwise stands for itself. An error gives the column and the cause.
absl::StatusOr<Template> ParseTemplate(absl::string_view text);

// The names of the kName parts, at any depth.
std::vector<std::string> NamesIn(const Template& parts);

}  // namespace protobind::internal

#endif  // PROTOBIND_ERRORS_INTERNAL_TEMPLATE_H_
