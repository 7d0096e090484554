#include "cli/finding.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace protobind::cli {

Finding Finding::Of(const Violation& violation, Place place, bool in_full) {
  Finding finding;
  finding.place = place;
  if (in_full) {
    finding.violation = violation.ToProto();
    return finding;
  }
  finding.violation.set_field(violation.field());
  finding.violation.set_code(violation.code());
  finding.violation.set_message(violation.message());
  // That a whole message is no JSON for its type does not say where in it the mistake is.
  if (violation.binding_failure()) {
    const auto arguments = violation.arguments();
    if (arguments.count("type") > 0 && arguments.count("cause") > 0)
      absl::StrAppend(finding.violation.mutable_message(), ": ", arguments.at("cause"));
  }
  if (violation.rejected_value()) finding.violation.set_rejected_value(*violation.rejected_value());
  return finding;
}

std::string Finding::Label() const {
  const std::string& field = violation.field();
  if (heading.empty() || heading == field) return field;
  const bool names_no_field =
      violation.code() == "unknownField" || violation.code() == "invalidPath";
  return field.empty() || names_no_field ? heading : absl::StrCat(heading, " (", field, ")");
}

std::string Finding::Reason() const {
  const std::string quoted = absl::StrCat("\"", violation.rejected_value(), "\"");
  // A mismatch's message has the text in the quotation marks of its own language.
  const std::string& shown =
      violation.code() == "typeMismatch" ? violation.rejected_value() : quoted;
  if (violation.rejected_value().empty() || absl::StrContains(violation.message(), shown)) {
    return violation.message();
  }
  return absl::StrCat(violation.message(), " (got ", quoted, ")");
}

}  // namespace protobind::cli
