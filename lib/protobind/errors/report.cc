#include "protobind/errors/report.h"

#include "absl/container/inlined_vector.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "protobind/schema/internal/value_kind.h"

namespace protobind {

std::vector<Violation> Report::ViolationsAt(absl::string_view path) const {
  std::vector<Violation> found;
  for (const Violation& violation : violations_) {
    if (violation.field() == path) found.push_back(violation);
  }
  return found;
}

std::vector<Violation> Report::ViolationsUnder(absl::string_view path) const {
  std::vector<Violation> found;
  for (const Violation& violation : violations_) {
    absl::string_view rest = violation.field();
    if (absl::ConsumePrefix(&rest, path) &&
        (path.empty() || rest.empty() || rest[0] == '.' || rest[0] == '[')) {
      found.push_back(violation);
    }
  }
  return found;
}

google::protobuf::FieldMask Report::bound_fields() const {
  google::protobuf::FieldMask mask;
  mask.mutable_paths()->Reserve(static_cast<int>(bound_.size()));
  absl::InlinedVector<const google::protobuf::FieldDescriptor*, 8> above;
  for (size_t i = 0; i < bound_.size(); ++i) {
    above.resize(bound_[i].depth);
    const auto* field =
        (above.empty() ? type_ : above.back()->message_type())->field(bound_[i].index);
    if (i + 1 < bound_.size() && bound_[i + 1].depth > bound_[i].depth) {
      above.push_back(field);
      continue;
    }
    std::string& path = *mask.add_paths();
    for (const auto* parent : above) absl::StrAppend(&path, internal::View(parent->name()), ".");
    path += field->name();
  }
  return mask;
}

std::ostream& operator<<(std::ostream& out, const Report& report) {
  for (const Violation& violation : report.violations()) out << violation << '\n';
  if (report.omitted() > 0) out << "and " << report.omitted() << " more\n";
  return out;
}

}  // namespace protobind
