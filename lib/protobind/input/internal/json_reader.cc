#include "protobind/input/internal/json_reader.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "protobind/input/internal/json_stream.h"
#include "protobind/input/internal/key_lookup.h"
#include "protobind/input/internal/start_record.h"
#include "protobind/path/internal/key_syntax.h"
#include "protobind/text/internal/decimal.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {
namespace {

using Kind = JsonNode::Kind;

// A long key above many members is copied for each of them.
constexpr size_t kMostKeyBytesPerRecordByte = 4;

class JsonReader : public RecordReader {
 public:
  JsonReader(TextBuffer text, const pb::Descriptor& type, bool onto_base)
      : most_key_bytes_(text.max_record_bytes() * kMostKeyBytesPerRecordByte),
        stream_(std::move(text), /*open_arrays=*/true),
        keys_(type),
        onto_base_(onto_base) {}

  absl::StatusOr<const Record*> Next() override {
    PROTOBIND_ASSIGN_OR_RETURN(const JsonStream::Item* item, stream_.Next());
    if (item == nullptr) return nullptr;
    StartRecord(item->line, record_);
    if (item->value == nullptr) {
      record_.faults.push_back(item->fault);
      record_.unreadable = item->unreadable;
    } else if (item->value->kind != Kind::kObject) {
      record_.faults.push_back({"malformedRecord", "", "a record must be a JSON object"});
      record_.unreadable = item->value->json;
    } else {
      AddRecord(*item->value);
    }
    return &record_;
  }

 private:
  void AddRecord(const JsonNode& object) {
    kept_count_ = key_bytes_ = 0;
    counted_ = object.json.data();
    line_ = record_.line;
    for (const JsonNode* member = object.first_child(); member != object.next();
         member = member->next()) {
      if (member->name != kReasonsHeading) record_.parts.push_back(member->member);
    }
    AddMembers(object, /*is_map=*/false);
    if (key_bytes_ > most_key_bytes_) {
      record_.faults = {{"recordTooLarge", "", "the object's keys are too long when written out"}};
    }
  }

  void AddFault(absl::string_view code, std::string message) {
    key_bytes_ += key_.size();
    record_.faults.push_back({code, key_, std::move(message)});
  }

  absl::string_view Keep(absl::string_view key) {
    if (kept_count_ == kept_.size()) kept_.emplace_back();
    std::string& kept = kept_[kept_count_++];
    if (kept.capacity() > 2 * key.size() + 64) std::string().swap(kept);
    key_bytes_ += key.size();
    return kept.assign(key.data(), key.size());
  }

  void AddPair(absl::string_view key, absl::string_view name, absl::string_view value,
               const JsonNode& node) {
    if (node.json.data() > counted_) {
      line_ += CountLineEnds({counted_, static_cast<size_t>(node.json.data() - counted_)});
      counted_ = node.json.data();
    }
    record_.pairs.Add(key, value);
    record_.origins.push_back({line_, name, node.kind == Kind::kNumber});
  }

  void AddPair(absl::string_view value, const JsonNode& node) {
    const absl::string_view key = Keep(key_);
    AddPair(key, key, value, node);
    ++values_;
  }

  // The members whose name an earlier one has, in the order of the text, and whether each differs.
  static std::vector<std::pair<const JsonNode*, bool>> FindRepeats(const JsonNode& object) {
    std::vector<const JsonNode*> members;
    for (const JsonNode* node = object.first_child(); node != object.next(); node = node->next()) {
      members.push_back(node);
    }
    std::sort(members.begin(), members.end(), [](const JsonNode* a, const JsonNode* b) {
      return std::pair(a->name, a) < std::pair(b->name, b);
    });
    std::vector<std::pair<const JsonNode*, bool>> repeats;
    for (size_t i = 1; i < members.size(); ++i) {
      if (members[i]->name != members[i - 1]->name) continue;
      repeats.emplace_back(members[i], members[i]->json != members[i - 1]->json);
    }
    std::sort(repeats.begin(), repeats.end());
    return repeats;
  }

  // A message's keys may be paths, while a map's are taken as they are.
  void AddMembers(const JsonNode& object, bool is_map) {
    const size_t size = key_.size();
    const std::vector<std::pair<const JsonNode*, bool>> repeats = FindRepeats(object);
    auto repeat = repeats.begin();
    for (const JsonNode* member = object.first_child();
         member != object.next() && key_bytes_ <= most_key_bytes_; member = member->next()) {
      if (is_map) {
        AppendMapKey(member->name, key_);
      } else {
        absl::StrAppend(&key_, size == 0 ? "" : ".", member->name);
      }
      const size_t bytes_before = key_bytes_;
      if (repeat != repeats.end() && repeat->first == member) {
        if ((repeat++)->second) AddFault("duplicateValue", "the key has two different values");
      } else if (const KeyTarget target = keys_.Find(key_); target.field != nullptr) {
        AddValue(*member, target);
      } else if (key_ != kReasonsHeading) {
        AddUnknown(*member, size, is_map);
      }
      // A member that gives no pair, such as a null, had its whole key read too.
      if (key_bytes_ == bytes_before) key_bytes_ += key_.size();
      key_.resize(size);
    }
  }

  // The binder says what is wrong with the key, or ignores it.
  void AddUnknown(const JsonNode& member, size_t parent_size, bool is_map) {
    const absl::string_view name = Keep(key_);
    KeyReader reader(keys_.root());
    const bool stray =
        keys_.IsMarker(name) || (!is_map && reader.Read(name) == KeyReader::Outcome::kMalformed);
    const absl::string_view parent = name.substr(0, parent_size == 0 ? 0 : parent_size + 1);
    AddPair(stray ? Keep(absl::StrCat(parent, AsUnknownKey(member.name))) : name, name, member.text,
            member);
  }

  // JSON has one type of number, so 2.0 and 2e0 are the integer 2.
  absl::string_view TextFor(ValueKind kind, const JsonNode& node) {
    if (node.kind != Kind::kNumber || !IsInteger(kind) ||
        node.text.find_first_of(".eE") == node.text.npos) {
      return node.text;
    }
    const std::optional<Decimal> number = Decimal::Parse(node.text);
    if (!number) return node.text;
    if (const std::optional<int64_t> whole = number->ToInt64()) return Keep(absl::StrCat(*whole));
    if (const std::optional<uint64_t> whole = number->ToUint64()) return Keep(absl::StrCat(*whole));
    return node.text;
  }

  void AddValue(const JsonNode& node, KeyTarget target) {
    const pb::FieldDescriptor& value = ValueField(*target.field);
    const ValueKind kind = KindOf(value);
    if (target.whole && node.is_container()) {
      AddCollection(node, target);
    } else if (target.takes_any_json()) {
      AddPair(node.json, node);
    } else if (!node.is_container()) {
      if (node.kind != Kind::kNull) AddPair(TextFor(kind, node), node);
    } else if (kind == ValueKind::kJson || kind == ValueKind::kAny) {
      AddPair(node.json, node);
    } else if (node.kind == Kind::kArray) {
      AddFault("typeMismatch", "must be one value, not an array");
    } else if (value.message_type() == nullptr) {
      AddFault("typeMismatch", "must be a plain value, not an object");
    } else {
      const size_t values_before = values_;
      AddMembers(node, /*is_map=*/false);
      if (values_ == values_before && !onto_base_) AddPair("{}", node);
    }
  }

  void AddCollection(const JsonNode& node, KeyTarget target) {
    if (!node.has_children()) {
      const absl::string_view marker = Keep(absl::StrCat("_", key_));  // Clears the field.
      AddPair(marker, marker.substr(1), "", node);
    } else if (target.is_map() != (node.kind == Kind::kObject)) {
      AddFault("typeMismatch", target.is_map() ? "must be an object, not an array"
                                               : "must be an array, not an object");
    } else if (target.is_map()) {
      AddMembers(node, /*is_map=*/true);
    } else {
      AddElements(node, *target.field);
    }
  }

  // Plain values are appended, and so replace a base message's list. Objects need their indexes,
  // and so do numbers among strings, to be told apart.
  void AddElements(const JsonNode& array, const pb::FieldDescriptor& field) {
    const bool indexed = std::any_of(array.first_child(), array.next(), [&](const JsonNode& node) {
      return node.is_container() || node.kind != array.first_child()->kind;
    });
    const size_t size = key_.size();
    const KeyTarget target = {&field, false};
    int64_t index = 0;
    for (const JsonNode* element = array.first_child();
         element != array.next() && key_bytes_ <= most_key_bytes_;
         element = element->next(), ++index) {
      if (element->kind == Kind::kNull && !target.takes_any_json()) {
        absl::StrAppend(&key_, "[", index, "]");
        AddFault("typeMismatch", "a list cannot hold null");
      } else {
        absl::StrAppend(&key_, "[", indexed ? absl::StrCat(index) : "", "]");
        AddValue(*element, target);
      }
      key_.resize(size);
    }
  }

  const size_t most_key_bytes_;
  JsonStream stream_;
  const KeyLookup keys_;
  const bool onto_base_;
  Record record_;
  size_t values_ = 0;             // Pairs so far that set a field.
  std::string key_;               // Of the value in hand.
  std::deque<std::string> kept_;  // The record's keys, and spare ones.
  size_t kept_count_ = 0;
  size_t key_bytes_ = 0;
  const char* counted_ = nullptr;  // The text up to here ends on `line_`.
  int64_t line_ = 0;
};

}  // namespace

std::unique_ptr<RecordReader> OpenJson(TextBuffer text, const pb::Descriptor& type,
                                       bool onto_base) {
  return std::make_unique<JsonReader>(std::move(text), type, onto_base);
}

}  // namespace protobind::internal
