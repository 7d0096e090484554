// The grammars that a date format stands for in one locale.

#ifndef PROTOBIND_FORMAT_INTERNAL_DATE_FORMS_H_
#define PROTOBIND_FORMAT_INTERNAL_DATE_FORMS_H_

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "protobind/format/internal/date_grammar.h"
#include "protobind/schema/internal/value_kind.h"
#include "protobind/v1/formats.pb.h"

namespace protobind::internal {

// They belong to the thread that found them.
using DateForms = std::shared_ptr<const std::vector<DateGrammar>>;

// The grammar of the format's pattern or style, then those of its fallback patterns. A format with
// no kind stands for the locale's short form, then the variants of it that spreadsheets write. From
// the thread's bounded cache; an error if the format cannot work for values of `kind`.
absl::StatusOr<DateForms> FindDateForms(const v1::DateTimeFormat& format, ValueKind kind,
                                        absl::string_view locale);

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_DATE_FORMS_H_
