#include "protobind/bind/internal/attach.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "protobind/path/internal/location.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

using Outcome = KeyReader::Outcome;

class Attacher {
 public:
  // `memo` may be null.
  Attacher(Binding& binding, KeyMemo* memo)
      : binding_(binding), reader_(binding.reader), memo_(memo) {
    cells_[0] = &binding.draft.root();
  }

  // A field's own name may start with an underscore.
  Rank RankOf(absl::string_view key) const {
    if (key.empty() || (key[0] != '!' && key[0] != '_')) return Rank::kExplicit;
    if (key[0] == '!') return Rank::kDefault;
    const bool is_name =
        binding_.type.names->FindExactly(key.substr(0, key.find_first_of(".["))) != nullptr;
    return is_name ? Rank::kExplicit : Rank::kMarker;
  }

  // Gives false unless the memo has the key.
  bool AttachKnown(const Pairs::Pair& pair) {
    const KeyMemo::Entry* known = memo_ != nullptr ? memo_->Find(pair.first) : nullptr;
    if (known == nullptr) return false;
    Cell* cell = &binding_.draft.root();
    const TypeBinding* type = &binding_.type;
    for (const KeyMemo::Step& step : known->steps) {
      cell = &binding_.draft.FieldOf(*cell, *type, step.field_index, Rank::kExplicit);
      type = cell->field->child;
      if (step.subscript == PathStep::Subscript::kNone) continue;
      const absl::string_view text(pair.first.data() + step.text_start, step.text_size);
      cell = &binding_.draft.ElementOf(*cell, {nullptr, step.subscript, false, step.number, text},
                                       Rank::kExplicit);
    }
    binding_.draft.Assign(*cell, pair, Rank::kExplicit, false);
    cell->has_disallowed_part = known->has_disallowed_part;
    ++binding_.shortcuts.remembered_keys;
    return true;
  }

  // Gives false if the key is nested too deep.
  ABSL_ATTRIBUTE_NOINLINE bool Attach(const Pairs::Pair& pair, Rank rank) {
    const Outcome outcome =
        reader_.Read(rank == Rank::kExplicit ? pair.first : pair.first.substr(1));
    size_t depth = std::min(reader_.shared_steps(), std::exchange(attached_, 0));
    const absl::Span<const KeyReader::Step> steps = reader_.steps();
    const bool read_only = !steps.empty() && steps.data()[steps.size() - 1].read_only;
    if (read_only || binding_.policy.has_patterns() || outcome > Outcome::kAppend) {
      if (outcome == Outcome::kTooDeep) return false;
      if (!Admit(pair.first, outcome, read_only)) return true;
    }
    Cell** const cells = cells_;
    for (; depth < steps.size(); ++depth) {
      const KeyReader::Step& step = steps.data()[depth];
      const TypeBinding& type = depth == 0 ? binding_.type : *cells[depth]->field->child;
      Cell* cell = &binding_.draft.FieldOf(*cells[depth], type, step.field->index, rank);
      if (step.path.subscript != PathStep::Subscript::kNone) {
        cell = &binding_.draft.ElementOf(*cell, step.path, rank);
      }
      cells[depth + 1] = cell;
    }
    binding_.draft.Assign(*cells[depth], pair, rank, outcome == Outcome::kAppend);
    attached_ = depth;
    // Only such a message is ever converted without a look at its fields.
    const FieldBinding& field = *cells[depth]->field;
    cells[depth]->has_disallowed_part =
        binding_.policy.has_patterns() && field.child != nullptr && IsScalarLike(field.kind) &&
        binding_.policy.DisallowsFieldOf(*field.named.type, reader_.path());
    if (memo_ != nullptr && rank == Rank::kExplicit && outcome == Outcome::kResolved)
      memo_->Add(pair.first, steps, cells[depth]->has_disallowed_part);
    return true;
  }

 private:
  // Gives false after it has ignored or refused the key.
  ABSL_ATTRIBUTE_NOINLINE bool Admit(absl::string_view key, Outcome outcome, bool read_only) {
    const FieldPath path = reader_.path();
    const bool resolved = outcome <= Outcome::kAppend;
    // A key that did not resolve might have led to an allowed field, so it is not hidden.
    const bool barred =
        read_only || (resolved ? !binding_.policy.Permits(path) : binding_.policy.Disallows(path));
    if (barred || (outcome == Outcome::kUnknownField && !binding_.options.reject_unknown_keys)) {
      binding_.Ignore(key);
      return false;
    }
    if (!resolved) Refuse(key, outcome, path);
    return resolved;
  }

  void Refuse(absl::string_view key, Outcome outcome, PathView path) {
    const char* builtin = outcome == Outcome::kUnknownField  ? "unknownField"
                          : outcome == Outcome::kBadMapKey   ? "typeMismatch.key"
                          : outcome == Outcome::kBadIndex    ? "invalidPath.index"
                          : outcome == Outcome::kBelowScalar ? "invalidPath.scalar"
                                                             : "invalidPath";
    Failure& failure = binding_.Fail(path, builtin, key);
    failure.skips = path.empty() ? Failure::Skips::kNothing : Failure::Skips::kOwnRules;
    if (outcome == Outcome::kUnknownField) {
      failure.skips = Failure::Skips::kNothing;
      failure.searched = &reader_.searched_type();
      failure.arguments.emplace_back(
          "name", Excerpt(reader_.bad_segment(), binding_.limits.max_rejected_length));
    } else if (outcome == Outcome::kBadMapKey) {
      failure.for_key = true;
      failure.rejected = reader_.bad_segment();
      failure.arguments.emplace_back("type", TypeNameOf(MapKeyField(*path.back().field)));
    }
  }

  Binding& binding_;
  KeyReader& reader_;
  KeyMemo* const memo_;
  // The root, then the cell of each step of the last key, of which `attached_` are in use.
  Cell* cells_[kMaxConfigurableDepth + 1];
  size_t attached_ = 0;
};

void SortAll(Draft& draft, Cell& cell) {
  if (cell.is_collection) draft.Sort(cell);
  for (Cell* child : cell.children()) {
    SortAll(draft, *child);
  }
}

// For a path that leads into a message which one key gives whole.
bool WholeValueSets(const Binding& binding, const Cell& cell, PathView rest) {
  const Pairs::Pair* pair = cell.assignments != nullptr ? FirstPair(cell) : nullptr;
  if (pair == nullptr || cell.is_collection || cell.rank == Rank::kMarker) return false;
  const absl::StatusOr<Value> value =
      cell.field->format.formatter->Parse(StripSpace(pair->second), binding.context);
  const pb::Message* message = value.ok() ? value->message() : nullptr;
  if (message == nullptr || message->GetDescriptor() != rest.front().field->containing_type())
    return false;
  const std::optional<Location> at = Locate(*message, rest);
  if (!at || at->index >= 0) return at.has_value();
  const pb::Reflection& reflection = *at->holder->GetReflection();
  if (at->field->is_repeated()) return reflection.FieldSize(*at->holder, at->field) > 0;
  return reflection.HasField(*at->holder, at->field) &&
         (at->field->type() != pb::FieldDescriptor::TYPE_STRING ||
          !IsBlank(reflection.GetString(*at->holder, at->field)));
}

bool HasText(const Cell& cell) {
  const auto has_text = [](const Cell* child) { return HasText(*child); };
  for (const Assignment* next = cell.assignments; next != nullptr; next = next->next) {
    if (next->rank != Rank::kMarker && !IsBlank(next->pair->second)) return true;
  }
  return std::any_of(cell.children().begin(), cell.children().end(), has_text);
}

absl::Status Require(Binding& binding) {
  constexpr size_t kMaxRequired = 1000;
  if (binding.options.required_fields.size() > kMaxRequired) {
    return absl::ResourceExhaustedError(
        absl::StrCat("there are more than the limit of ", kMaxRequired, " required fields"));
  }
  SortAll(binding.draft, binding.draft.root());
  std::set<std::string> seen;
  for (const std::string& text : binding.options.required_fields) {
    const absl::StatusOr<FieldPath> path = binding.reader.ReadPath(text);
    if (!path.ok()) {
      return absl::InvalidArgumentError(absl::StrCat("required_fields: ", path.status().message()));
    }
    if (!seen.insert(ProtoPath(*path)).second) continue;
    const auto [cell, exact] = binding.draft.Find(*path);
    size_t reached = 0;
    while (!exact && reached < path->size() &&
           binding.draft.Find(PathView(*path).first(reached + 1)).second) {
      ++reached;
    }
    if (exact ? HasText(*cell) : WholeValueSets(binding, *cell, PathView(*path).subspan(reached)))
      continue;
    const Pairs::Pair* blank = exact ? FirstPair(*cell) : nullptr;
    binding.Fail(*path, "required", blank != nullptr ? blank->first : "");
    // Its blank text sets nothing.
    if (!exact) continue;
    cell->assignments = nullptr;
    cell->slots = nullptr;
    cell->size = cell->capacity = 0;
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status AttachPairs(const Pairs& given, KeyMemo& memo, Binding& binding) {
  constexpr size_t kFitsInCache = 1024;
  if (given.size() > kFitsInCache) binding.regrouped = GroupByIndex(given);
  const absl::Span<const Pairs::Pair> pairs = given.size() > kFitsInCache
                                                  ? absl::MakeConstSpan(binding.regrouped.pairs)
                                                  : absl::MakeConstSpan(given.begin(), given.end());
  constexpr size_t kMaxRemembered = 200;
  const bool may_remember =
      given.size() <= kMaxRemembered && !memo.is_new() && !binding.options.name_resolver;
  Attacher attacher(binding, may_remember ? &memo : nullptr);
  bool within_depth = true;
  Rank last_rank = Rank::kExplicit;
  for (int pass = 0; pass <= static_cast<int>(last_rank); ++pass) {
    for (const Pairs::Pair& pair : pairs) {
      if (pass == 0 && attacher.AttachKnown(pair)) continue;
      const Rank rank = attacher.RankOf(pair.first);
      last_rank = std::max(last_rank, rank);
      if (static_cast<int>(rank) == pass) within_depth &= attacher.Attach(pair, rank);
    }
  }
  if (!within_depth) {
    return absl::ResourceExhaustedError(absl::StrCat("a key is nested deeper than the limit of ",
                                                     binding.limits.max_depth, " (max_depth)"));
  }
  return binding.options.required_fields.empty() ? absl::OkStatus() : Require(binding);
}

}  // namespace protobind::internal
