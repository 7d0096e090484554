// Spring's built-in property editors, as named formats that check and normalize.

#ifndef PROTOBIND_FORMAT_INTERNAL_EDITORS_H_
#define PROTOBIND_FORMAT_INTERNAL_EDITORS_H_

#include <initializer_list>
#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "protobind/format/internal/registry.h"

namespace protobind::internal {

using Arguments = std::map<std::string, std::string>;

void AddEditors(const Registry& registry, ConversionService::Builder& builder);

// Refuses an argument that is not one of `known`.
absl::Status CheckArguments(absl::string_view format, const Arguments& arguments,
                            std::initializer_list<absl::string_view> known = {});

// .properties text as the whole map that `type` is a value of.
absl::StatusOr<FormatterPtr> PropertiesFormatter(const Registry& registry, const ValueType& type);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_EDITORS_H_
