#include "protobind/rules/internal/value_view.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <deque>

#include "absl/container/inlined_vector.h"
#include "absl/hash/hash.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/text/internal/number_text.h"

namespace protobind::internal {
namespace {

std::string CanonicalBytes(const pb::Message& message, ValueKind kind) {
  if (kind == ValueKind::kDecimal) {
    if (const auto number = ReadDecimal(message, kind)) {
      return number->WithoutTrailingZeros().ToString();
    }
  }
  return DeterministicBytes(message);
}

// A number's or a time's own bytes stand for it.
bool AllDiffer(absl::Span<const ValueView> values, ValueKind kind) {
  static_assert(offsetof(ValueView, nanos) == sizeof(uint64_t));
  const bool has_text = !IsOrdered(kind) && kind != ValueKind::kBool && kind != ValueKind::kEnum;
  DistinctTexts seen(values.size());
  return std::all_of(values.begin(), values.end(), [&](const ValueView& value) {
    return seen.Add(has_text ? value.text
                             : absl::string_view(reinterpret_cast<const char*>(&value),
                                                 sizeof value.bits + sizeof value.nanos));
  });
}

std::optional<std::string> DescribeMessage(const pb::Message& message, ValueKind kind) {
  const auto first_string = [&] {
    return message.GetReflection()->GetString(message, message.GetDescriptor()->field(0));
  };
  if (kind == ValueKind::kDecimal) return first_string();
  if (kind == ValueKind::kMoney) {
    const std::optional<Decimal> amount = ReadDecimal(message, kind);
    if (amount) return absl::StrCat(first_string(), " ", amount->ToString());
  } else if (kind == ValueKind::kDate || kind == ValueKind::kTimeOfDay ||
             kind == ValueKind::kDateTime) {
    if (const std::optional<CivilFields> fields = ReadCivil(message, kind))
      return PrintIso(*fields);
  }
  return std::nullopt;
}

std::optional<std::string> Describe(const ValueView& value, const ValueReader& reader) {
  switch (reader.kind()) {
    case ValueKind::kBool:
      return value.bits != 0 ? "true" : "false";
    case ValueKind::kEnum:
      if (const auto* named =
              reader.field().enum_type()->FindValueByNumber(static_cast<int>(value.as_int()))) {
        return std::string(named->name());
      }
      [[fallthrough]];
    case ValueKind::kInt32:
    case ValueKind::kInt64:
      return absl::StrCat(value.as_int());
    case ValueKind::kUint32:
    case ValueKind::kUint64:
      return absl::StrCat(value.bits);
    case ValueKind::kFloat:
      return PrintFloating(static_cast<float>(value.as_double()));
    case ValueKind::kDouble:
      return PrintFloating(value.as_double());
    case ValueKind::kBytes:
      return absl::Base64Escape(value.text);
    case ValueKind::kTimestamp:
      if (!IsValidTimestamp(value.as_time())) return std::nullopt;
      return PrintTimestamp(value.as_time());
    case ValueKind::kDuration:
      return PrintDuration(value.as_time());
    default:
      if (value.message == nullptr) return std::nullopt;
      return DescribeMessage(*value.message, reader.kind());
  }
}

}  // namespace

ValueView ValueReader::ReadElement(const pb::Message& holder, const pb::Reflection& reflection,
                                   int index, std::string& scratch) const {
  if (is_message_) return Open(reflection.GetRepeatedMessage(holder, field_, index), scratch);
  switch (kind_) {
    case ValueKind::kBool:
      return ValueView::Number(reflection.GetRepeatedBool(holder, field_, index) ? 1 : 0);
    case ValueKind::kInt32:
      return ValueView::Number(reflection.GetRepeatedInt32(holder, field_, index));
    case ValueKind::kInt64:
      return ValueView::Number(reflection.GetRepeatedInt64(holder, field_, index));
    case ValueKind::kUint32:
      return ValueView::Number(reflection.GetRepeatedUInt32(holder, field_, index));
    case ValueKind::kUint64:
      return ValueView::Number(reflection.GetRepeatedUInt64(holder, field_, index));
    case ValueKind::kFloat:
      return ValueView::Floating(reflection.GetRepeatedFloat(holder, field_, index));
    case ValueKind::kDouble:
      return ValueView::Floating(reflection.GetRepeatedDouble(holder, field_, index));
    case ValueKind::kEnum:
      return ValueView::Number(reflection.GetRepeatedEnumValue(holder, field_, index));
    default:
      return ValueView::Text(
          reflection.GetRepeatedStringReference(holder, field_, index, &scratch));
  }
}

ValueView ValueReader::Open(const pb::Message& message, std::string& scratch) const {
  ValueView view;
  if (kind_ <= ValueKind::kBytes) {
    view = ReadScalar(message, *message.GetReflection(), field_->message_type()->field(0), scratch);
  } else if (kind_ == ValueKind::kTimestamp || kind_ == ValueKind::kDuration) {
    const SecondsAndNanos time = ReadSecondsAndNanos(message);
    view.bits = time.seconds;
    view.nanos = time.nanos;
  } else {
    view.message = &message;
  }
  view.present = true;
  return view;
}

std::optional<absl::string_view> DescribeValue(const ValueView& value, const ValueReader& reader,
                                               std::string& scratch) {
  if (reader.kind() == ValueKind::kString) return value.text;
  std::optional<std::string> text = Describe(value, reader);
  if (!text) return std::nullopt;
  scratch = *std::move(text);
  return scratch;
}

bool AllDistinct(absl::Span<const ValueView> values, ValueKind kind) {
  if (values.size() < 2) return true;
  if (!IsFloating(kind) && values[0].message == nullptr) return AllDiffer(values, kind);
  absl::InlinedVector<ValueView, 16> comparable;
  std::optional<std::deque<std::string>> bytes;
  for (const ValueView& value : values) {
    if (value.message != nullptr) {
      if (!bytes) bytes.emplace();
      comparable.push_back(
          ValueView::Text(bytes->emplace_back(CanonicalBytes(*value.message, kind))));
    } else if (!std::isnan(value.as_double())) {
      comparable.push_back(value.as_double() == 0 ? ValueView::Floating(0) : value);
    }
  }
  return AllDiffer(comparable, kind);
}

DistinctTexts::DistinctTexts(size_t count) {
  while (mask_ < count * 3) mask_ = mask_ * 2 + 1;
  if (mask_ >= kInlineSlots) {
    heap_slots_ = std::make_unique<Slot[]>(mask_ + 1);
    slots_ = heap_slots_.get();
  }
  std::fill_n(slots_, mask_ + 1, Slot{nullptr, 0});
}

bool DistinctTexts::Add(absl::string_view text) {
  // Null marks a free slot.
  if (text.empty()) text = "";
  size_t at = absl::HashOf(text) & mask_;
  for (; slots_[at].data != nullptr; at = (at + 1) & mask_) {
    if (absl::string_view(slots_[at].data, slots_[at].size) == text) return false;
  }
  slots_[at] = {text.data(), text.size()};
  return true;
}

}  // namespace protobind::internal
