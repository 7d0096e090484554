#include "protobind/validate/internal/secrets.h"

#include <algorithm>
#include <set>
#include <vector>

#include "absl/strings/match.h"
#include "protobind/schema/internal/field_options.h"

namespace protobind::internal {
namespace {

bool NamesSensitiveField(absl::string_view source, const TypeNames& root) {
  std::set<const TypeNames*> seen = {&root};
  for (std::vector<const TypeNames*> pending = {&root}; !pending.empty();) {
    const TypeNames& type = *pending.back();
    pending.pop_back();
    for (const NamedField& field : type.fields) {
      const bool opaque = field.type != nullptr && KindOf(*field.descriptor) == ValueKind::kAny;
      if ((field.sensitive || opaque) &&
          absl::StrContains(source, View(field.descriptor->name()))) {
        return true;
      }
      if (field.type != nullptr && field.type->holds_sensitive && seen.insert(field.type).second) {
        pending.push_back(field.type);
      }
    }
  }
  return false;
}

}  // namespace

bool MayRevealSecret(absl::string_view said, absl::string_view source, PathView path,
                     const Location& location, const KeyResolver& resolver) {
  if (absl::StrContains(source, said)) return false;
  if (IsSensitive(path) || (location.field != nullptr && SettingsOf(*location.field).sensitive())) {
    return true;
  }
  const pb::Descriptor* type = location.field != nullptr
                                   ? ValueField(*location.field).message_type()
                                   : location.holder->GetDescriptor();
  return type != nullptr &&
         (KindOf(*type) == ValueKind::kAny || NamesSensitiveField(source, resolver.NamesOf(*type)));
}

}  // namespace protobind::internal
