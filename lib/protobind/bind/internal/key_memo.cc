#include "protobind/bind/internal/key_memo.h"

#include <utility>

namespace protobind::internal {
namespace {

constexpr size_t kMemosPerThread = 8;
constexpr size_t kMaxEntries = 512;
constexpr size_t kMaxKeyBytes = 128;

}  // namespace

KeyMemo* KeyMemo::For(const TypeBinding& type) {
  thread_local KeyMemo memos[kMemosPerThread];
  KeyMemo& memo = memos[type.serial % kMemosPerThread];
  memo.last_ = 0;
  if (memo.type_ == type.serial && memo.entries_.size() < kMaxEntries) return &memo;
  if (memo.entries_.size() > 1) memo = KeyMemo();
  memo.type_ = type.serial;
  return nullptr;
}

const KeyMemo::Entry* KeyMemo::FindElsewhere(absl::string_view key) {
  const auto found = by_key_.find(key);
  if (found == by_key_.end()) return nullptr;
  last_ = entries_[last_].next = found->second;
  return &entries_[last_];
}

void KeyMemo::Add(absl::string_view key, absl::Span<const KeyReader::Step> steps) {
  // A map key with escapes is no part of the key's text.
  if (entries_.size() == kMaxEntries || key.size() > kMaxKeyBytes || key.find('\\') != key.npos)
    return;
  Entry entry{std::string(key), {}};
  entry.steps.reserve(steps.size());
  for (const KeyReader::Step& step : steps) {
    const absl::string_view text = step.path.text;
    entry.steps.push_back({step.field->index, step.path.subscript,
                           static_cast<uint8_t>(text.empty() ? 0 : step.text_start),
                           static_cast<uint8_t>(text.size()), step.path.number});
  }
  last_ = entries_[last_].next = by_key_[entry.key] = static_cast<uint32_t>(entries_.size());
  entries_.push_back(std::move(entry));
}

}  // namespace protobind::internal
