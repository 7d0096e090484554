// Fills a template. An argument's text is only ever copied, and never read as a template.

#ifndef PROTOBIND_ERRORS_INTERNAL_RENDERER_H_
#define PROTOBIND_ERRORS_INTERNAL_RENDERER_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"
#include "protobind/errors/internal/argument.h"
#include "protobind/errors/internal/template.h"

namespace protobind::internal {

class Renderer {
 public:
  // What the names in a template stand for.
  class Scope {
   public:
    virtual ~Scope() = default;
    virtual std::optional<ArgumentValue> FindArgument(absl::string_view name) = 0;
    // Null if there is no such key. The template lives as long as the scope.
    virtual const Template* FindReference(absl::string_view key) = 0;
  };

  // Numbers and dates follow `value_locale`, and are plain if it is empty. Plurals and numbers in
  // words follow the language that the text is in.
  Renderer(Scope& scope, absl::string_view text_locale, absl::string_view value_locale,
           absl::TimeZone zone)
      : scope_(scope), text_locale_(text_locale), value_locale_(value_locale), zone_(zone) {}

  // A name that stands for nothing is written as it stands, in its braces.
  std::string Render(const Template& parts);

 private:
  void Append(const Template& parts, const ArgumentValue* plural_number);
  void AppendReference(const std::string& key);
  void AppendValue(const TemplatePart& part, const ArgumentValue& value);
  void AppendBranch(const TemplatePart& part, const ArgumentValue& value,
                    const ArgumentValue* plural_number);

  Scope& scope_;
  const absl::string_view text_locale_;
  const absl::string_view value_locale_;
  const absl::TimeZone zone_;
  int depth_ = 0;
  int references_left_ = 256;
  std::string out_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_ERRORS_INTERNAL_RENDERER_H_
