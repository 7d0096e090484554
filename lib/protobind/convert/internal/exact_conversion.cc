#include "protobind/convert/internal/exact_conversion.h"

#include <cmath>
#include <limits>
#include <utility>

#include "protobind/convert/internal/field_io.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/text/internal/number_text.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::internal {
namespace {

constexpr int32_t kNanosPerMilli = 1000000;

absl::Status OutOfRange() { return absl::OutOfRangeError("the number is out of range"); }

template <typename Narrow, typename Wide>
absl::StatusOr<Value> Narrowed(std::optional<Wide> number) {
  if (!number || static_cast<Wide>(static_cast<Narrow>(*number)) != *number) return OutOfRange();
  return Value(static_cast<Narrow>(*number));
}

// A number fits if the result is written with the same digits, as 0.1 is.
template <typename Float>
absl::StatusOr<Value> SameDigits(std::optional<Float> nearest, const Decimal& number) {
  if (!nearest) return OutOfRange();
  if (Compare(*Decimal::Of(*nearest), number) != 0) {
    return absl::OutOfRangeError("the number would lose digits");
  }
  return Value(*nearest);
}

bool FitsFloat(double number) {
  return !std::isfinite(number) || (std::abs(number) <= std::numeric_limits<float>::max() &&
                                    static_cast<float>(number) == number);
}

absl::StatusOr<Value> ToEnum(const Decimal& number, const pb::EnumDescriptor& type) {
  const std::optional<int64_t> whole = number.ToInt64();
  if (!whole || static_cast<int>(*whole) != *whole ||
      type.FindValueByNumber(static_cast<int>(*whole)) == nullptr) {
    return absl::OutOfRangeError("the enum has no value of that number");
  }
  return Value(Value::Enum{&type, static_cast<int>(*whole)});
}

absl::StatusOr<Value> ConvertNumber(const Value& value, const TargetType& target) {
  if (const std::optional<double> floating = ToFloating(value)) {
    if (target.kind == ValueKind::kDouble) return Value(*floating);
    if (target.kind == ValueKind::kFloat && FitsFloat(*floating)) {
      return Value(static_cast<float>(*floating));
    }
  }
  const std::optional<Decimal> number = ToDecimal(value);
  if (!number) return absl::InvalidArgumentError("the value is no finite number");
  switch (target.kind) {
    case ValueKind::kFloat:
      return SameDigits(ParseFloat(number->ToString()), *number);
    case ValueKind::kDouble:
      return SameDigits(ParseDouble(number->ToString()), *number);
    case ValueKind::kBool:
      return Narrowed<bool>(number->ToUint64());
    case ValueKind::kEnum:
      return ToEnum(*number, *target.type.enum_type());
    default:
      return FromDecimal(*number, target);
  }
}

absl::StatusOr<Value> MoveToPool(const Value& value, const TargetType& target) {
  if (const auto* held = value.get_if<Value::Enum>()) {
    return Value(Value::Enum{target.type.enum_type(), held->number});
  }
  if (value.message() == nullptr ||
      value.message()->GetDescriptor() == target.type.message_type()) {
    return value;
  }
  const std::shared_ptr<pb::Message> copy = target.New();
  if (!FillMessage(value, *copy)) return WrongType(value, target.type);
  return Value(Value::MessagePtr(copy));
}

absl::StatusOr<Value> ConvertEnumByName(const Value& value, const TargetType& target) {
  const Value::Enum& source = *value.get_if<Value::Enum>();
  const pb::EnumValueDescriptor* named = source.type->FindValueByNumber(source.number);
  if (named != nullptr) named = target.type.enum_type()->FindValueByName(named->name());
  if (named == nullptr) return absl::OutOfRangeError("the enum has no value of that name");
  return Value(Value::Enum{named->type(), named->number()});
}

absl::StatusOr<Value> TimestampToMillis(const Value& value, const TargetType& /*target*/) {
  return ToEpochMillis(ReadSecondsAndNanos(*value.message()));
}

absl::StatusOr<Value> MillisToTimestamp(const Value& value, const TargetType& target) {
  PROTOBIND_ASSIGN_OR_RETURN(const auto instant, FromEpochMillis(*value.get_if<int64_t>()));
  return TimeMessage(instant, target);
}

using Conversion = absl::StatusOr<Value> (*)(const Value&, const TargetType&);

Conversion ChooseConversion(ValueKind from, ValueKind to) {
  const auto is_numbered = [](ValueKind kind) {
    return kind == ValueKind::kBool || kind == ValueKind::kEnum;
  };
  if ((IsNumber(from) && IsNumber(to)) || (IsInteger(from) && is_numbered(to)) ||
      (is_numbered(from) && IsInteger(to))) {
    return ConvertNumber;
  }
  if (from == ValueKind::kEnum && to == ValueKind::kEnum) return ConvertEnumByName;
  if (from == ValueKind::kTimestamp && to == ValueKind::kInt64) return TimestampToMillis;
  if (from == ValueKind::kInt64 && to == ValueKind::kTimestamp) return MillisToTimestamp;
  return nullptr;
}

}  // namespace

TargetType::TargetType(ValueType type, const pb::Message* prototype)
    : type(std::move(type)), kind(KindOf(this->type)), prototype(prototype) {}

ValueKind KindOf(const ValueType& type) {
  if (type.message_type() != nullptr) return KindOf(*type.message_type());
  if (type.kind() == ValueType::Kind::kNone || type.kind() > ValueType::Kind::kEnum) {
    return ValueKind::kMessage;
  }
  return static_cast<ValueKind>(static_cast<int>(type.kind()) - 1);
}

Value Unwrapped(const Value& value) {
  const pb::Message* message = value.message();
  if (message == nullptr || !IsWrapper(*message->GetDescriptor())) return value;
  return ReadField(*message, *message->GetDescriptor()->field(0));
}

std::optional<Decimal> ToDecimal(const Value& value) {
  if (const auto* held = value.get_if<int32_t>()) return Decimal::Of(int64_t{*held});
  if (const auto* held = value.get_if<int64_t>()) return Decimal::Of(*held);
  if (const auto* held = value.get_if<uint32_t>()) return Decimal::Of(uint64_t{*held});
  if (const auto* held = value.get_if<uint64_t>()) return Decimal::Of(*held);
  if (const auto* held = value.get_if<float>()) return Decimal::Of(*held);
  if (const auto* held = value.get_if<double>()) return Decimal::Of(*held);
  if (const auto* held = value.get_if<bool>()) return Decimal::Of(int64_t{*held});
  if (const auto* held = value.get_if<Value::Enum>()) return Decimal::Of(int64_t{held->number});
  const pb::Message* message = value.message();
  if (message == nullptr || KindOf(*message->GetDescriptor()) != ValueKind::kDecimal) {
    return std::nullopt;
  }
  return ReadDecimal(*message, ValueKind::kDecimal);
}

std::optional<double> ToFloating(const Value& value) {
  if (const auto* held = value.get_if<float>()) return *held;
  if (const auto* held = value.get_if<double>()) return *held;
  return std::nullopt;
}

absl::StatusOr<Value> FromDecimal(const Decimal& number, const TargetType& target) {
  if (target.kind == ValueKind::kDecimal) return DecimalMessage(number.ToString(), target);
  if (number.fraction_digits() > 0) return absl::InvalidArgumentError("the number is not whole");
  switch (target.kind) {
    case ValueKind::kInt32:
      return Narrowed<int32_t>(number.ToInt64());
    case ValueKind::kInt64:
      return Narrowed<int64_t>(number.ToInt64());
    case ValueKind::kUint32:
      return Narrowed<uint32_t>(number.ToUint64());
    default:
      return Narrowed<uint64_t>(number.ToUint64());
  }
}

Value DecimalMessage(std::string text, const TargetType& target) {
  std::shared_ptr<pb::Message> message = target.New();
  message->GetReflection()->SetString(message.get(), message->GetDescriptor()->field(0),
                                      std::move(text));
  return Value::MessagePtr(std::move(message));
}

Value TimeMessage(SecondsAndNanos value, const TargetType& target) {
  std::shared_ptr<pb::Message> message = target.New();
  WriteSecondsAndNanos(value, *message);
  return Value::MessagePtr(std::move(message));
}

absl::StatusOr<SecondsAndNanos> FromEpochMillis(int64_t millis) {
  const SecondsAndNanos instant = FromTime(absl::FromUnixMillis(millis));
  if (IsValidTimestamp(instant)) return instant;
  return absl::OutOfRangeError("the time is outside the years 1 to 9999");
}

absl::StatusOr<Value> ToEpochMillis(SecondsAndNanos instant) {
  if (!IsValidTimestamp(instant) || instant.nanos % kNanosPerMilli != 0) {
    return absl::OutOfRangeError("the time is no whole number of milliseconds");
  }
  return Value(instant.seconds * 1000 + instant.nanos / kNanosPerMilli);
}

Converter ExactConverter(const ValueType& source, const TargetType& target) {
  const Conversion convert =
      source == target.type ? MoveToPool : ChooseConversion(KindOf(source), target.kind);
  if (convert == nullptr) return nullptr;
  return [convert, target](const Value& value, const ResolvedContext&) {
    return convert(value, target);
  };
}

}  // namespace protobind::internal
