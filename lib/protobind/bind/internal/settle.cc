#include "protobind/bind/internal/settle.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "protobind/bind/internal/assembled_value.h"
#include "protobind/bind/internal/value_parser.h"
#include "protobind/errors/internal/limit_errors.h"
#include "protobind/path/internal/map_entries.h"
#include "protobind/rules/internal/rule_site.h"

namespace protobind::internal {
namespace {

using State = Cell::State;
using Shape = NamedField::Shape;

bool SameValue(const Cell& a, const Cell& b) {
  if (a.is_collection) return *a.boxed == *b.boxed;
  return a.value.bits == b.value.bits && a.value.nanos == b.value.nanos &&
         a.value.text == b.value.text;
}

// What a message's or a collection's state becomes when it has this child too.
State Including(State state, const Cell& child) {
  if (child.creates_parent()) return State::kParts;
  return state == State::kUntouched && child.state != State::kUntouched ? State::kEdited : state;
}

class Settler {
 public:
  Settler(Binding& binding, bool box_all)
      : binding_(binding),
        draft_(binding.draft),
        may_skip_formatters_(!box_all && binding.formats.follows_plan()),
        gap_left_(binding.limits.max_gap),
        earlier_failures_(binding.failures.size()) {}

  absl::Status Run(const pb::Message* base) {
    Message(draft_.root(), binding_.type, base);
    return std::move(status_);
  }

 private:
  // The cells from the root down to the one being settled.
  struct Trail {
    const Trail* parent;
    const Cell* cell;
  };

  FieldPath Path() const {
    FieldPath path;
    for (const Trail* at = trail_; at != nullptr; at = at->parent) path.push_back(at->cell->step());
    std::reverse(path.begin(), path.end());
    return path;
  }

  // Runs `body` with the cell as the last step of the path.
  template <typename Body>
  void At(const Cell& cell, Body body) {
    const Trail* outer = trail_;
    // An element's step stands for its collection's.
    const Trail here{cell.subscript == PathStep::Subscript::kNone ? outer : outer->parent, &cell};
    trail_ = &here;
    body();
    trail_ = outer;
  }

  // Gives false, and counts the failure, if the report could not hold it anyway.
  bool HasRoom() {
    const bool room = binding_.failures.size() - earlier_failures_ < binding_.limits.max_violations;
    if (!room) ++binding_.uncollected;
    return room;
  }

  void Message(Cell& message, const TypeBinding& type, const pb::Message* base) {
    for (Cell* cell : message.children()) {
      if (cell == nullptr || cell->field->in_oneof) continue;
      if (!QuickValue(*cell)) Field(*cell, base);
      message.state = Including(message.state, *cell);
    }
    if (type.has_oneofs && message.slots != nullptr) Oneofs(message, *type.names, base);
  }

  void Field(Cell& cell, const pb::Message* holder) {
    At(cell, [&] {
      const pb::FieldDescriptor* field = cell.field->named.descriptor;
      if (cell.is_collection) return Collection(cell, holder);
      const bool has_base = holder != nullptr && cell.field->child != nullptr &&
                            holder->GetReflection()->HasField(*holder, field);
      Single(cell, has_base ? &holder->GetReflection()->GetMessage(*holder, field) : nullptr);
    });
  }

  // The usual case: one plain text, and nothing to protect.
  ABSL_ATTRIBUTE_ALWAYS_INLINE bool QuickValue(Cell& cell) {
    const Assignment* own = cell.assignments;
    const FieldBinding& field = *cell.field;
    if (own == nullptr || cell.slots != nullptr || cell.is_collection || own->next != nullptr ||
        own->rank == Rank::kMarker || !may_skip_formatters_ || !field.format.plain ||
        (field.child != nullptr && binding_.policy.has_patterns())) {
      return false;
    }
    const absl::string_view text =
        field.format.strip ? StripSpace(own->pair->second) : own->pair->second;
    if (text.empty() || !ParsePlain(text, field, binding_.context, cell.value)) return false;
    cell.state = State::kValue;
    return true;
  }

  ABSL_ATTRIBUTE_NOINLINE void Oneofs(Cell& message, const TypeNames& type,
                                      const pb::Message* base) {
    for (int i = 0; i < type.descriptor->real_oneof_decl_count(); ++i) {
      const pb::OneofDescriptor& oneof = *type.descriptor->oneof_decl(i);
      // A value for one member overrides the defaults and markers of the others.
      std::vector<Cell*> given;
      for (const Rank rank : {Rank::kExplicit, Rank::kDefault, Rank::kMarker}) {
        if (!given.empty()) break;
        for (int j = 0; j < oneof.field_count(); ++j) {
          Cell* member = message.slots[oneof.field(j)->index()];
          if (member == nullptr || member->rank != rank) continue;
          const pb::FieldDescriptor* displaced = Displaced(*member, base);
          if (displaced != nullptr &&
              (rank == Rank::kMarker || Protects(*base, type, *displaced))) {
            Ignore(*member);
            continue;
          }
          Field(*member, base);
          if (member->exists()) given.push_back(member);
        }
      }
      if (given.size() > 1) RefuseMembers(given, oneof);
    }
    for (const Cell* cell : message.children()) {
      if (cell != nullptr) message.state = Including(message.state, *cell);
    }
  }

  // The other member of the oneof that the base has, if any.
  static const pb::FieldDescriptor* Displaced(const Cell& member, const pb::Message* base) {
    if (base == nullptr) return nullptr;
    const pb::FieldDescriptor& field = member.field->descriptor();
    const auto* set =
        base->GetReflection()->GetOneofFieldDescriptor(*base, field.containing_oneof());
    return set != &field ? set : nullptr;
  }

  bool Protects(const pb::Message& base, const TypeNames& type,
                const pb::FieldDescriptor& field) const {
    FieldPath path = Path();
    if (binding_.policy.ProtectsField(base, type.fields[field.index()], path)) return true;
    path.push_back(PathStep::Field(field));
    return !binding_.policy.Permits(path);
  }

  void RefuseMembers(const std::vector<Cell*>& members, const pb::OneofDescriptor& oneof) {
    for (Cell* member : members) {
      member->state = State::kCleared;
      if (member->rank == Rank::kMarker) continue;
      At(*member, [&] { Conflict(*member, "oneofConflict", {{"fields", MemberNames(oneof)}}); });
    }
  }

  ABSL_ATTRIBUTE_NOINLINE void Conflict(Cell& cell, const char* builtin,
                                        std::vector<Argument> arguments = {},
                                        std::optional<absl::string_view> rejected = {}) {
    cell.state = State::kFailed;
    if (!HasRoom()) return;
    const bool secret = HasSecretKey(cell, IsSensitive(Path()));
    if (!secret) arguments.emplace_back("keys", absl::StrJoin(KeysOf(cell), ", "));
    Failure& failure = binding_.Fail(Path(), builtin, secret ? "" : FirstPair(cell)->first);
    failure.arguments = std::move(arguments);
    failure.rejected = rejected;
  }

  void Ignore(Cell& cell) {
    ForEachPair(cell, [&](const Assignment& next) { binding_.Ignore(next.pair->first); });
    cell.state = State::kUntouched;
  }

  // A field that is not repeated, or one element. `base` is the message that it holds now, if any.
  void Single(Cell& cell, const pb::Message* base) {
    if (cell.slots != nullptr) {
      bool has_text = false;
      for (const Assignment* own = cell.assignments; own != nullptr; own = own->next) {
        has_text |= own->rank != Rank::kMarker && !IsBlank(own->pair->second);
      }
      const ValueKind kind = cell.field->kind;
      const bool is_one_value =
          kind >= ValueKind::kTimestamp && kind <= ValueKind::kAny && kind != ValueKind::kFieldMask;
      if (!has_text) {
        return is_one_value ? ValueInParts(cell, base) : Message(cell, *cell.field->child, base);
      }
      if (HasPartsOfOwnRank(cell)) return Conflict(cell, "duplicateValue");
    }
    if (cell.assignments != nullptr) OwnValue(cell, base);
  }

  // Each part may be right, and the whole still no date, or an Any that hides a protected field.
  ABSL_ATTRIBUTE_NOINLINE void ValueInParts(Cell& cell, const pb::Message* base) {
    const size_t failures = binding_.failures.size() + binding_.uncollected;
    Message(cell, *cell.field->child, base);
    if (cell.state == State::kUntouched) return;
    const auto whole = Assemble(
        cell, PrototypeOf(binding_.book.conversions(), *cell.field->named.type->descriptor), base);
    if (cell.field->kind == ValueKind::kAny) {
      if (IsProtected({whole.get(), base})) Ignore(cell);
    } else if (failures == binding_.failures.size() + binding_.uncollected &&
               whole->ByteSizeLong() > 0 && !IsWellFormed(*whole, cell.field->kind)) {
      Conflict(cell, "typeMismatch", {}, draft_.Keep(whole->ShortDebugString()));
    }
  }

  // `messages` are values of the cell being settled, and may be null.
  bool IsProtected(std::initializer_list<const pb::Message*> messages) const {
    FieldPath path = Path();
    return std::any_of(messages.begin(), messages.end(), [&](const pb::Message* message) {
      return message != nullptr && binding_.policy.ProtectsPartOf(*message, path);
    });
  }

  ABSL_ATTRIBUTE_NOINLINE void OwnValue(Cell& cell, const pb::Message* base) {
    cell.slots = nullptr;
    cell.size = 0;
    if (cell.rank != Rank::kMarker) {
      ConvertAll(cell);
    } else if (cell.field->kind == ValueKind::kBool) {
      Store(Value(false), cell);
    } else if (cell.subscript != PathStep::Subscript::kIndex) {
      cell.state = State::kCleared;
    }
    if (cell.field->child == nullptr || cell.state == State::kFailed) return;
    const pb::Message* given = cell.boxed != nullptr ? cell.boxed->message() : nullptr;
    if (IsProtected({given, base})) return Ignore(cell);
    // A wrapper's Value is its scalar, so it was not looked into above.
    if (!cell.field->wrapper) return;
    FieldPath path = Path();
    path.push_back(PathStep::Field(cell.field->child->fields[0].descriptor()));
    if (binding_.policy.Disallows(path)) Ignore(cell);
  }

  void Store(Value value, Cell& cell) {
    cell.boxed = &draft_.Keep(std::move(value));
    cell.value = ViewOf(*cell.boxed, *cell.field, draft_);
    cell.state = State::kValue;
  }

  // Blank texts give way to the others, which must agree.
  void ConvertAll(Cell& cell) {
    bool failed = false;
    bool differ = false;
    cell.state = State::kCleared;
    for (const Assignment* own = cell.assignments; own != nullptr; own = own->next) {
      Cell next = cell;
      Convert(own->pair->first, own->pair->second, next);
      failed |= next.state == State::kFailed;
      if (next.state != State::kValue) continue;
      differ |= cell.state == State::kValue && !SameValue(cell, next);
      cell = next;
    }
    if (differ) Conflict(cell, "duplicateValue");
    if (failed) cell.state = State::kFailed;
  }

  const FieldFormat& FormatOf(const Cell& cell) {
    if (binding_.formats.follows_plan()) return cell.field->format;
    const absl::StatusOr<const FieldFormat*> chosen = binding_.formats.Choose(*cell.field, Path());
    status_.Update(chosen.status());
    return *chosen.value_or(&cell.field->format);
  }

  // Leaves the cell as kValue, kCleared or kFailed.
  void Convert(absl::string_view key, absl::string_view given, Cell& cell) {
    const FieldBinding& field = *cell.field;
    const FieldFormat& format = FormatOf(cell);
    const absl::string_view text = format.strip ? StripSpace(given) : given;
    const bool in_list = cell.subscript == PathStep::Subscript::kIndex;
    const bool unsets = field.is_text() ? format.empty_as_unset && !in_list : true;
    absl::StatusOr<Value> value = Value();
    if (format.whole && !cell.is_collection) {
      value = ConvertForField(binding_.book.conversions(), Value(text), field.descriptor(), true,
                              binding_.context);
    } else if (!text.empty() || !unsets) {
      cell.state = State::kValue;
      if (may_skip_formatters_ && format.plain && field.child == nullptr &&
          ParsePlain(text, field, binding_.context, cell.value)) {
        return;
      }
      value = format.formatter->Parse(text, binding_.context);
    }
    // The only text for a message with nothing set, such as an empty FieldMask.
    if (text == "{}" && field.child != nullptr && !field.wrapper && !format.json &&
        !cell.is_collection && !binding_.formats.IsCustom(field, format) &&
        field.kind != ValueKind::kTimestamp && field.kind != ValueKind::kDuration) {
      value = Value(PrototypeOf(binding_.book.conversions(), *field.named.type->descriptor));
    }
    if (value.ok() && value->has_value()) return Store(*std::move(value), cell);
    cell.state = value.ok() && !in_list ? State::kCleared : State::kFailed;
    if (!value.ok() && !IsMismatch(value.status())) {
      status_.Update(Failed(value.status(), field));
    } else if (cell.state == State::kFailed && HasRoom()) {
      FailMismatch(binding_, Path(), field, format, key, given, value.status().message());
    }
  }

  absl::Status Failed(const absl::Status& status, const FieldBinding& field) const {
    return {status.code(),
            absl::StrCat("the formatter of ", View(field.descriptor().full_name()), " failed",
                         IsSensitive(Path()) ? "" : absl::StrCat(": ", status.message()))};
  }

  void Collection(Cell& cell, const pb::Message* holder) {
    const bool whole =
        cell.assignments != nullptr && (cell.rank != Rank::kMarker || cell.size == 0);
    if (whole) return WholeCollection(cell, holder);
    draft_.Sort(cell);
    cell.field->named.shape == Shape::kList ? Elements(cell, holder) : Entries(cell, holder);
  }

  ABSL_ATTRIBUTE_NOINLINE void WholeCollection(Cell& cell, const pb::Message* holder) {
    if (HasPartsOfOwnRank(cell)) return Conflict(cell, "duplicateValue");
    cell.size = 0;
    cell.state = State::kCleared;
    if (cell.rank != Rank::kMarker) {
      const FieldFormat& format = FormatOf(cell);
      if (format.whole) {
        ExpandWholeValue(cell);
      } else if (cell.field->named.shape == Shape::kList) {
        SplitIntoElements(cell, format);
      } else if (const Pairs::Pair* pair = FirstPair(cell); !IsBlank(pair->second)) {
        cell.state = State::kFailed;
        if (!HasRoom()) return;
        binding_.Fail(Path(), "typeMismatch.map", pair->first)
            .arguments.emplace_back("name", std::string(cell.field->descriptor().name()));
      }
    }
    if (cell.state != State::kFailed && TouchesProtected(cell, holder)) Ignore(cell);
  }

  bool TouchesProtected(const Cell& cell, const pb::Message* holder) const {
    if (cell.field->child == nullptr && !binding_.policy.has_patterns()) return false;
    FieldPath path = Path();
    for (const Cell* element : cell.children()) {
      path.back() = element->step();
      const pb::Message* message = element->boxed != nullptr ? element->boxed->message() : nullptr;
      if (binding_.policy.Disallows(path) ||
          (message != nullptr && binding_.policy.ProtectsPartOf(*message, path))) {
        return true;
      }
    }
    path.pop_back();
    return holder != nullptr && binding_.policy.ProtectsField(*holder, cell.field->named, path);
  }

  void ExpandWholeValue(Cell& cell) {
    ConvertAll(cell);
    if (cell.state != State::kValue) return;
    const pb::FieldDescriptor& field = cell.field->descriptor();
    if (const auto* list = cell.boxed->get_if<Value::List>()) {
      for (const Value& element : *list) {
        Store(element, draft_.Append(cell, PathStep::Index(field, cell.size), cell.rank));
      }
    } else if (const auto* map = cell.boxed->get_if<Value::Map>()) {
      for (const auto& [key, element] : *map) {
        const ValueView view = ViewOf(key, *cell.field, draft_);
        Store(element,
              draft_.ElementOf(cell, PathStep::Key(field, view.as_int(), view.text), cell.rank));
      }
      draft_.Sort(cell);
    }
    cell.state = cell.size > 0 ? State::kReplaced : State::kCleared;
  }

  void SplitIntoElements(Cell& cell, const FieldFormat& format) {
    absl::InlinedVector<const Pairs::Pair*, 8> pairs;
    for (const Assignment* own = cell.assignments; own != nullptr; own = own->next) {
      pairs.push_back(own->pair);
    }
    // In input order for one key. Two spellings go by their text, as their order must not matter.
    std::sort(pairs.begin(), pairs.end(), [](const Pairs::Pair* a, const Pairs::Pair* b) {
      return std::tie(a->first, a) < std::tie(b->first, b);
    });
    const auto add = [&](const Pairs::Pair& pair, absl::string_view text) {
      Cell& element =
          draft_.Append(cell, PathStep::Index(cell.field->descriptor(), cell.size), cell.rank);
      draft_.Assign(element, pair, cell.rank, true);
      At(element, [&] { Convert(pair.first, text, element); });
      if (cell.state != State::kFailed)
        cell.state = element.exists() ? State::kReplaced : State::kFailed;
    };
    if (pairs.size() > 1 || cell.assignments->appends) {
      for (const Pairs::Pair* pair : pairs) add(*pair, pair->second);
      return;
    }
    const absl::string_view text = pairs[0]->second;
    const absl::string_view delimiter = DelimiterIn(format, binding_.context);
    if (text.empty() || (IsBlank(text) && (format.strip || !delimiter.empty()))) return;
    if (delimiter.empty()) return add(*pairs[0], text);
    for (const absl::string_view part : absl::StrSplit(text, delimiter)) {
      if (cell.size > 0 && ++binding_.key_count > binding_.limits.max_keys) {
        return status_.Update(TooManyKeys(binding_.limits));
      }
      repeated_key_bytes_ += pairs[0]->first.size();
      status_.Update(CheckExpandedSize(repeated_key_bytes_, binding_.limits));
      if (!status_.ok()) return;
      add(*pairs[0], StripSpace(part));
    }
  }

  void Element(Cell& element, const pb::Message* base) {
    if (!QuickValue(element)) At(element, [&] { Single(element, base); });
  }

  void Elements(Cell& list, const pb::Message* holder) {
    const pb::FieldDescriptor* field = list.field->named.descriptor;
    const int base_size =
        holder != nullptr ? holder->GetReflection()->FieldSize(*holder, field) : 0;
    int64_t size = base_size;
    for (Cell* element : list.children()) {
      const size_t failures = binding_.failures.size();
      const size_t uncollected = binding_.uncollected;
      const size_t gap_left = gap_left_;
      const bool has_base = element->number < base_size && list.field->child != nullptr;
      Element(*element, has_base ? &holder->GetReflection()->GetRepeatedMessage(
                                       *holder, field, static_cast<int>(element->number))
                                 : nullptr);
      if (element->creates_parent() && element->number >= size) {
        const auto gap = static_cast<size_t>(element->number - size);
        if (gap > gap_left_) {
          // The element is refused whole, so what was found in it no longer counts.
          binding_.failures.resize(failures);
          binding_.uncollected = uncollected;
          gap_left_ = gap_left;
          RefuseGap(*element);
          continue;
        }
        gap_left_ -= gap;
        size = element->number + 1;
      }
      list.state = Including(list.state, *element);
    }
  }

  ABSL_ATTRIBUTE_NOINLINE void RefuseGap(Cell& element) {
    element.state = State::kUntouched;
    const bool secret = HasSecretKey(element, IsSensitive(Path()));
    for (const absl::string_view key : KeysOf(element)) {
      if (!HasRoom()) continue;
      Failure& failure = binding_.Fail(Path(), "invalidPath.gap", secret ? "" : key);
      failure.skips = Failure::Skips::kOwnRules;
      failure.arguments.emplace_back("max", Decimal::Of(uint64_t{binding_.limits.max_gap}));
    }
  }

  void Entries(Cell& map, const pb::Message* holder) {
    if (holder != nullptr && map.field->child != nullptr) return EntriesOverBase(map, *holder);
    for (Cell* entry : map.children()) {
      Element(*entry, nullptr);
      map.state = Including(map.state, *entry);
    }
  }

  ABSL_ATTRIBUTE_NOINLINE void EntriesOverBase(Cell& map, const pb::Message& holder) {
    const auto base = std::make_unique<KeyedEntries>();
    SortEntries(holder, map.field->descriptor(), *base);
    for (Cell* entry : map.children()) {
      const KeyedEntry* found = FindSorted(*base, entry->step());
      Element(*entry, found != nullptr ? &found->entry->GetReflection()->GetMessage(
                                             *found->entry, &ValueField(map.field->descriptor()))
                                       : nullptr);
      map.state = Including(map.state, *entry);
    }
  }

  Binding& binding_;
  Draft& draft_;
  const bool may_skip_formatters_;
  size_t gap_left_;
  size_t repeated_key_bytes_ = 0;
  const size_t earlier_failures_;
  const Trail* trail_ = nullptr;
  absl::Status status_;
};

}  // namespace

absl::Status SettleDraft(Binding& binding, const pb::Message* base, bool box_all) {
  return Settler(binding, box_all).Run(base);
}

}  // namespace protobind::internal
