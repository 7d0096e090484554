#include "protobind/json/internal/wire_builder.h"

#include <algorithm>
#include <cassert>
#include <tuple>
#include <utility>

#include "google/protobuf/io/coded_stream.h"

namespace protobind::internal {

void WireBuilder::Varint(uint64_t value) {
  for (; value >= 0x80; value >>= 7) bytes_.push_back(static_cast<char>(value | 0x80));
  bytes_.push_back(static_cast<char>(value));
}

void WireBuilder::Number(WireType type, uint64_t bits) {
  if (type == kVarint) return Varint(bits);
  assert(type == kFixed32 || type == kFixed64);
  uint8_t word[sizeof bits];
  std::ignore = google::protobuf::io::CodedOutputStream::WriteLittleEndian64ToArray(bits, word);
  bytes_.append(reinterpret_cast<const char*>(word), type == kFixed32 ? 4 : 8);
}

void WireBuilder::Text(int number, absl::string_view text) {
  Tag(number, kLength);
  Varint(text.size());
  bytes_.append(text.data(), text.size());
}

WireBuilder::Open WireBuilder::Begin(int number) {
  const size_t tag = bytes_.size();
  Tag(number, kLength);
  bytes_.push_back(0);
  return {tag, bytes_.size(), extra_bytes_};
}

void WireBuilder::End(const Open& field) {
  const size_t length = bytes_.size() - field.content + extra_bytes_ - field.extra_bytes;
  if (length < 0x80) {
    bytes_[field.content - 1] = static_cast<char>(length);
  } else {
    long_lengths_.push_back({field.content - 1, length});
    extra_bytes_ += google::protobuf::io::CodedOutputStream::VarintSize64(length) - 1;
  }
}

void WireBuilder::EndUnlessEmpty(const Open& field) {
  if (bytes_.size() > field.content) return End(field);
  bytes_.resize(field.tag);
}

std::string WireBuilder::Finish() && {
  if (long_lengths_.empty()) return std::move(bytes_);
  std::sort(long_lengths_.begin(), long_lengths_.end(),
            [](const LongLength& a, const LongLength& b) { return a.offset < b.offset; });
  const std::string draft = std::exchange(bytes_, {});
  bytes_.reserve(draft.size() + extra_bytes_);
  size_t copied = 0;
  for (const auto [offset, length] : long_lengths_) {
    bytes_.append(draft, copied, offset - copied);
    Varint(length);
    copied = offset + 1;
  }
  bytes_.append(draft, copied);
  assert(bytes_.size() == draft.size() + extra_bytes_);
  return std::move(bytes_);
}

}  // namespace protobind::internal
