// Finds, among a registry's entries, how a type is read from text and written as text.

#ifndef PROTOBIND_FORMAT_INTERNAL_TEXT_FORM_H_
#define PROTOBIND_FORMAT_INTERNAL_TEXT_FORM_H_

#include "absl/status/statusor.h"
#include "protobind/format/internal/field_format.h"
#include "protobind/format/internal/registry.h"

namespace protobind::internal {

struct TextForm {
  FieldFormat format;
  // The application's registration parses or prints.
  bool by_user = false;
};

// For a list or a map, the form of one value unless something takes the whole. `text` is the string
// type on the other side, as converters get to see it.
absl::StatusOr<TextForm> FindTextForm(const Registry& registry, const ValueType& type,
                                      const ValueType& text = ValueType::Of<std::string>());

// A path's handler, held to `type`. A converter leaves printing to the field's own form.
FormatterPtr PathFormatter(const Registry& registry, const ValueType& type,
                           const PathFormats::Handler& handler);

// Strips the text and treats empty text as `format` says, then parses it.
absl::StatusOr<Value> ParseText(const FieldFormat& format, absl::string_view text,
                                const ResolvedContext& context);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_TEXT_FORM_H_
