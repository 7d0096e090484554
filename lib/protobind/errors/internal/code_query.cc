#include "protobind/errors/internal/code_query.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace protobind::internal {
namespace {

// Spring drops subscripts one at a time, from the right. Past this many, the rest go at once, so
// that a deep path does not give a quadratic amount of text.
constexpr size_t kMaxPartialSpellings = 8;

std::string OneofName(const pb::OneofDescriptor& oneof, Spelling spelling) {
  if (spelling == Spelling::kProto) return std::string(oneof.name());
  std::string name;
  bool upper = false;
  for (const char c : oneof.name()) {
    if (c != '_') name += upper ? absl::ascii_toupper(c) : c;
    upper = c == '_';
  }
  return name;
}

// With the first `subscripts` of its subscripts.
std::string Spell(PathView path, const pb::OneofDescriptor* oneof, size_t subscripts,
                  Spelling spelling) {
  std::string out;
  for (const PathStep& step : path) {
    absl::StrAppend(
        &out, out.empty() ? "" : ".",
        spelling == Spelling::kJson ? View(step.field->json_name()) : View(step.field->name()));
    if (step.subscript == PathStep::Subscript::kNone || subscripts == 0) continue;
    --subscripts;
    absl::StrAppend(&out, "[", SubscriptText(step), "]");
  }
  if (oneof != nullptr) absl::StrAppend(&out, out.empty() ? "" : ".", OneofName(*oneof, spelling));
  return out;
}

std::vector<std::string> Spellings(PathView path, const pb::OneofDescriptor* oneof,
                                   Spelling spelling) {
  const size_t count = std::count_if(path.begin(), path.end(), [](const PathStep& step) {
    return step.subscript != PathStep::Subscript::kNone;
  });
  std::vector<std::string> all;
  for (size_t kept = count; kept > 0 && all.size() < kMaxPartialSpellings; --kept) {
    all.push_back(Spell(path, oneof, kept, spelling));
  }
  all.push_back(Spell(path, oneof, 0, spelling));
  return all;
}

std::string TypeName(const PathStep& step, bool for_key) {
  const pb::FieldDescriptor& field = *step.field;
  if (for_key && field.is_map()) return TypeNameOf(MapKeyField(field));
  if (step.subscript == PathStep::Subscript::kNone && field.is_repeated()) {
    return field.is_map() ? "map" : "list";
  }
  return TypeNameOf(ValueField(field));
}

}  // namespace

CodeQuery MakeCodeQuery(const ViolationData& violation, Spelling spelling) {
  CodeQuery query;
  query.code = violation.reason->code;
  query.object_name = std::string(violation.root->name());
  query.object_name[0] = absl::ascii_tolower(query.object_name[0]);
  const PathView path = violation.path;
  if (path.empty() && violation.oneof == nullptr) return query;
  query.paths = Spellings(path, violation.oneof, spelling);
  query.names = Spellings(path.last(violation.oneof != nullptr ? 0 : 1), violation.oneof, spelling);
  if (violation.oneof == nullptr) query.type_name = TypeName(path.back(), violation.for_key);
  return query;
}

}  // namespace protobind::internal
