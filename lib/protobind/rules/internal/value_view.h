// One value as a check sees it, whether it came from a message or straight from text.

#ifndef PROTOBIND_RULES_INTERNAL_VALUE_VIEW_H_
#define PROTOBIND_RULES_INTERNAL_VALUE_VIEW_H_

#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "google/protobuf/message.h"
#include "protobind/schema/internal/value_kind.h"
#include "protobind/text/internal/time_text.h"

namespace protobind::internal {

// It owns nothing. Which members count depends on the value's kind.
struct ValueView {
  static ValueView Number(uint64_t bits) { return {bits, 0, bits != 0, {}, nullptr}; }
  static ValueView Floating(double value) {
    uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    return Number(bits);
  }
  static ValueView Text(absl::string_view text) { return {0, 0, !text.empty(), text, nullptr}; }

  int64_t as_int() const { return static_cast<int64_t>(bits); }
  double as_double() const {
    double value = 0;
    std::memcpy(&value, &bits, sizeof value);
    return value;
  }
  SecondsAndNanos as_time() const { return {as_int(), nanos}; }

  // An integer, extended by its sign; a bool; an enum's number; a double, or a float as one; the
  // seconds of a Timestamp or a Duration; the size of a list or a map.
  uint64_t bits = 0;
  int32_t nanos = 0;
  // Set, if the field tracks presence; otherwise, not zero or empty.
  bool present = false;
  absl::string_view text;
  // For the kinds that are messages, other than Timestamp and Duration.
  const pb::Message* message = nullptr;
};

inline bool Equal(const ValueView& a, const ValueView& b, ValueKind kind) {
  return IsFloating(kind) ? a.as_double() == b.as_double()
                          : a.bits == b.bits && a.nanos == b.nanos && a.text == b.text;
}

// For a kind that IsOrdered. False if either is NaN.
inline bool Less(const ValueView& a, const ValueView& b, ValueKind kind, bool or_equal) {
  if (or_equal && Equal(a, b, kind)) return true;
  if (IsFloating(kind)) return a.as_double() < b.as_double();
  return IsUnsigned(kind) ? a.bits < b.bits : a.as_time() < b.as_time();
}

// Reads the values of one field.
class ValueReader {
 public:
  explicit ValueReader(const pb::FieldDescriptor& field)
      : field_(&field), kind_(KindOf(field)), is_message_(field.message_type() != nullptr) {}

  ValueKind kind() const { return kind_; }
  const pb::FieldDescriptor& field() const { return *field_; }

  // The singular field, whether or not it is set. Text may be kept in `scratch`.
  ValueView Read(const pb::Message& holder, const pb::Reflection& reflection,
                 std::string& scratch) const {
    return is_message_ ? Open(reflection.GetMessage(holder, field_), scratch)
                       : ReadScalar(holder, reflection, field_, scratch);
  }
  ValueView ReadElement(const pb::Message& holder, const pb::Reflection& reflection, int index,
                        std::string& scratch) const;

 private:
  ValueView ReadScalar(const pb::Message& holder, const pb::Reflection& reflection,
                       const pb::FieldDescriptor* field, std::string& scratch) const {
    switch (kind_) {
      case ValueKind::kBool:
        return ValueView::Number(reflection.GetBool(holder, field) ? 1 : 0);
      case ValueKind::kInt32:
        return ValueView::Number(reflection.GetInt32(holder, field));
      case ValueKind::kInt64:
        return ValueView::Number(reflection.GetInt64(holder, field));
      case ValueKind::kUint32:
        return ValueView::Number(reflection.GetUInt32(holder, field));
      case ValueKind::kUint64:
        return ValueView::Number(reflection.GetUInt64(holder, field));
      case ValueKind::kFloat:
        return ValueView::Floating(reflection.GetFloat(holder, field));
      case ValueKind::kDouble:
        return ValueView::Floating(reflection.GetDouble(holder, field));
      case ValueKind::kEnum:
        return ValueView::Number(reflection.GetEnumValue(holder, field));
      default:
        return ValueView::Text(reflection.GetStringReference(holder, field, &scratch));
    }
  }
  ValueView Open(const pb::Message& message, std::string& scratch) const;

  const pb::FieldDescriptor* field_;
  ValueKind kind_;
  bool is_message_;
};

// The value as text that does not depend on a locale, if it has a short form. It may be in
// `scratch`.
std::optional<absl::string_view> DescribeValue(const ValueView& value, const ValueReader& reader,
                                               std::string& scratch);

// Whether no two are equal, in linear time. As in CEL, NaN equals nothing and -0 equals 0.
bool AllDistinct(absl::Span<const ValueView> values, ValueKind kind);

// Finds a repeated text in linear time. It refers to the texts, and a short list allocates nothing.
class DistinctTexts {
 public:
  // For at most `count` texts.
  explicit DistinctTexts(size_t count);
  DistinctTexts(const DistinctTexts&) = delete;
  DistinctTexts& operator=(const DistinctTexts&) = delete;

  // Gives false if an equal text was added before.
  bool Add(absl::string_view text);

 private:
  struct Slot {
    const char* data;
    size_t size;
  };
  static constexpr size_t kInlineSlots = 128;

  size_t mask_ = 3;
  Slot inline_slots_[kInlineSlots];
  std::unique_ptr<Slot[]> heap_slots_;
  Slot* slots_ = inline_slots_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_VALUE_VIEW_H_
