// Exact decimal numbers, for what must never pass through a double.

#ifndef PROTOBIND_TEXT_INTERNAL_DECIMAL_H_
#define PROTOBIND_TEXT_INTERNAL_DECIMAL_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace protobind::internal {

// digits × 10^exponent. Trailing zeros are kept, so 12.50 prints as it was typed.
class Decimal {
 public:
  Decimal() = default;
  // `digits` holds ASCII digits only.
  Decimal(bool negative, absl::string_view digits, int64_t exponent);

  // Accepts an optional sign, ASCII digits with an optional point ("1.", ".5"), and an optional
  // exponent of at most nine digits. No white space.
  static std::optional<Decimal> Parse(absl::string_view text);
  static Decimal Of(int64_t value);
  static Decimal Of(uint64_t value);
  // The shortest decimal that reads back as `value`: what a person typed. Nothing if not finite.
  static std::optional<Decimal> Of(double value);
  static std::optional<Decimal> Of(float value);
  // Whole units and billionths, of one sign, as google.type.Money has them.
  static Decimal OfUnits(int64_t units, int32_t nanos);

  bool is_zero() const { return digits_.empty(); }
  bool is_negative() const { return negative_ && !is_zero(); }
  // Digits before the point, without leading zeros; and after it, without trailing zeros.
  int64_t integer_digits() const;
  int64_t fraction_digits() const;

  Decimal TimesPowerOfTen(int64_t power) const { return {negative_, digits_, exponent_ + power}; }
  Decimal WithoutTrailingZeros() const;

  // Each gives nothing if the value has no such form: a fraction, or a value out of range.
  std::optional<int64_t> ToInt64() const;
  std::optional<uint64_t> ToUint64() const;
  bool ToUnits(int64_t& units, int32_t& nanos) const;
  // With no exponent, unless that would take a long run of zeros.
  std::string ToString() const;

  // Negative, zero or positive as `a` is less than, equal to or greater than `b`.
  friend int Compare(const Decimal& a, const Decimal& b);

 private:
  // The magnitude's whole part.
  std::optional<uint64_t> WholeMagnitude() const;

  bool negative_ = false;
  std::string digits_;  // No leading zero; empty for zero.
  int64_t exponent_ = 0;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_DECIMAL_H_
