#include "protobind/format/internal/path_formats.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "protobind/path/internal/key_resolver.h"
#include "protobind/path/internal/key_syntax.h"
#include "protobind/text/internal/number_text.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

absl::Status BadPath(const pb::Descriptor& root, absl::string_view path) {
  return absl::InvalidArgumentError(
      absl::StrCat(Quote(path), " is no path to a field of ", View(root.full_name())));
}

// Reads the subscript of a list or map if one stands at `position`. False if it is malformed.
bool ReadSubscript(absl::string_view path, size_t& position, const pb::FieldDescriptor& field,
                   std::optional<std::string>& subscript) {
  if (!field.is_repeated() || position == path.size() || path[position] != '[') return true;
  KeySegment segment;
  if (!ReadSegment(path, position, segment)) return false;
  const std::string text =
      segment.escaped ? Unescape(segment.text) : static_cast<std::string>(segment.text);
  PathStep step = PathStep::Key(field, 0, {});
  if (field.is_map()) {
    if (!ParseMapKey(text, step)) return false;
  } else {
    const std::optional<uint32_t> index = ParseInteger<uint32_t>(text);
    if (!index) return false;
    step = PathStep::Index(field, *index);
  }
  subscript = SubscriptText(step);
  return true;
}

}  // namespace

absl::StatusOr<const pb::FieldDescriptor*> PathFormats::Add(const pb::Descriptor& root,
                                                            absl::string_view path,
                                                            Handler handler) {
  Path added{std::string(root.full_name()), {}, 0, std::move(handler)};
  const KeyResolver resolver;
  const TypeNames* type = &resolver.NamesOf(root);
  const NamedField* field = nullptr;
  size_t position = 0;
  do {
    KeySegment name;
    if (type == nullptr || !ReadSegment(path, position, name)) return BadPath(root, path);
    field = type->FindExactly(name.text);
    std::optional<std::string> subscript;
    if (field == nullptr || !ReadSubscript(path, position, *field->descriptor, subscript)) {
      return BadPath(root, path);
    }
    added.subscripts += subscript ? 1 : 0;
    added.steps.push_back({field->descriptor->number(), std::move(subscript)});
    type = field->type;
  } while (position < path.size());
  paths_.push_back(std::move(added));
  return field->descriptor;
}

bool PathFormats::Path::Matches(const pb::Descriptor& asked_root, PathView asked) const {
  if (asked.size() != steps.size()) return false;
  for (size_t i = 0; i < steps.size(); ++i) {
    if (asked[i].field->number() != steps[i].field_number) return false;
    if (steps[i].subscript && (asked[i].subscript == PathStep::Subscript::kNone ||
                               SubscriptText(asked[i]) != *steps[i].subscript)) {
      return false;
    }
  }
  return View(asked_root.full_name()) == root;
}

const PathFormats::Handler* PathFormats::Find(const pb::Descriptor& root, PathView path) const {
  const Path* best = nullptr;
  for (const Path& candidate : paths_) {
    if ((best == nullptr || candidate.subscripts >= best->subscripts) &&
        candidate.Matches(root, path)) {
      best = &candidate;
    }
  }
  return best != nullptr ? &best->handler : nullptr;
}

}  // namespace protobind::internal
