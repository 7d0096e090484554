// Finds the text of a violation: in the application's bundles, the rule, or the built-in texts.

#ifndef PROTOBIND_ERRORS_INTERNAL_CATALOG_H_
#define PROTOBIND_ERRORS_INTERNAL_CATALOG_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "protobind/errors/codes.h"
#include "protobind/errors/internal/violation_data.h"
#include "protobind/errors/message_source.h"
#include "protobind/text/context.h"

namespace protobind::internal {

// Immutable and thread-safe.
class Catalog {
 public:
  // `source` may be null.
  Catalog(std::shared_ptr<const MessageSource> source, CodeResolver resolver)
      : source_(std::move(source)), resolver_(std::move(resolver)) {}

  std::vector<std::string> Codes(const ViolationData& violation) const;
  RenderedText Render(const ViolationData& violation, const ResolvedContext& context) const;

  // What Render gives for each violation of this reason when there is no source and no locale; or
  // nothing, if that depends on the violation.
  static std::optional<std::string> RenderFixed(const Reason& reason);
  bool has_source() const { return source_ != nullptr; }

 private:
  std::shared_ptr<const MessageSource> source_;
  CodeResolver resolver_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_ERRORS_INTERNAL_CATALOG_H_
