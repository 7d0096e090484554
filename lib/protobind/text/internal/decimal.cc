#include "protobind/text/internal/decimal.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "protobind/text/internal/number_text.h"

namespace protobind::internal {
namespace {

constexpr int kNanoDigits = 9;

bool TakeSign(absl::string_view& text) {
  return !absl::ConsumePrefix(&text, "+") && absl::ConsumePrefix(&text, "-");
}

uint64_t Magnitude(int64_t value) {
  return value < 0 ? 0 - static_cast<uint64_t>(value) : static_cast<uint64_t>(value);
}

std::optional<int64_t> WithSign(bool negative, std::optional<uint64_t> magnitude) {
  constexpr uint64_t kMax = std::numeric_limits<int64_t>::max();
  if (!magnitude || *magnitude > kMax + (negative ? 1 : 0)) return std::nullopt;
  return static_cast<int64_t>(negative ? 0 - *magnitude : *magnitude);
}

template <typename Float>
std::optional<Decimal> Shortest(Float value) {
  if (!std::isfinite(value)) return std::nullopt;
  char buffer[64];
  // Whole numbers within reach of int64 are written out, so that they compare as themselves.
  const auto format = std::abs(value) < 1e20 && value == std::trunc(value)
                          ? std::chars_format::fixed
                          : std::chars_format::scientific;
  const char* end = std::to_chars(buffer, buffer + sizeof buffer, value, format).ptr;
  return Decimal::Parse(absl::string_view(buffer, end - buffer));
}

}  // namespace

Decimal::Decimal(bool negative, absl::string_view digits, int64_t exponent)
    : negative_(negative),
      digits_(digits.substr(std::min(digits.find_first_not_of('0'), digits.size()))),
      exponent_(exponent) {}

std::optional<Decimal> Decimal::Parse(absl::string_view text) {
  const bool negative = TakeSign(text);
  const absl::string_view whole = TakeDigits(text);
  const absl::string_view fraction = absl::ConsumePrefix(&text, ".") ? TakeDigits(text) : "";
  if (whole.empty() && fraction.empty()) return std::nullopt;
  int64_t exponent = 0;
  if (absl::ConsumePrefix(&text, "e") || absl::ConsumePrefix(&text, "E")) {
    const bool below_one = TakeSign(text);
    const absl::string_view digits = TakeDigits(text);
    if (digits.empty() || digits.size() > 9) return std::nullopt;
    for (const char digit : digits) exponent = exponent * 10 + (digit - '0');
    if (below_one) exponent = -exponent;
  }
  if (!text.empty()) return std::nullopt;
  return Decimal(negative, absl::StrCat(whole, fraction),
                 exponent - static_cast<int64_t>(fraction.size()));
}

Decimal Decimal::Of(int64_t value) { return {value < 0, absl::StrCat(Magnitude(value)), 0}; }
Decimal Decimal::Of(uint64_t value) { return {false, absl::StrCat(value), 0}; }
std::optional<Decimal> Decimal::Of(double value) { return Shortest(value); }
std::optional<Decimal> Decimal::Of(float value) { return Shortest(value); }

Decimal Decimal::OfUnits(int64_t units, int32_t nanos) {
  const std::string digits =
      absl::StrCat(Magnitude(units), absl::Dec(Magnitude(nanos) % 1000000000, absl::kZeroPad9));
  return Decimal(units < 0 || nanos < 0, digits, -kNanoDigits).WithoutTrailingZeros();
}

int64_t Decimal::integer_digits() const {
  return is_zero() ? 0 : std::max<int64_t>(0, static_cast<int64_t>(digits_.size()) + exponent_);
}

int64_t Decimal::fraction_digits() const {
  return std::max<int64_t>(0, -WithoutTrailingZeros().exponent_);
}

Decimal Decimal::WithoutTrailingZeros() const {
  if (is_zero()) return {};
  const size_t kept = digits_.find_last_not_of('0') + 1;
  return {negative_, absl::string_view(digits_).substr(0, kept),
          exponent_ + static_cast<int64_t>(digits_.size() - kept)};
}

std::optional<uint64_t> Decimal::WholeMagnitude() const {
  uint64_t value = 0;
  const auto count = static_cast<size_t>(integer_digits());
  for (size_t i = 0; i < count; ++i) {
    const int digit = i < digits_.size() ? digits_[i] - '0' : 0;
    if (__builtin_mul_overflow(value, 10, &value) || __builtin_add_overflow(value, digit, &value)) {
      return std::nullopt;
    }
  }
  return value;
}

std::optional<int64_t> Decimal::ToInt64() const {
  if (fraction_digits() > 0) return std::nullopt;
  return WithSign(negative_, WholeMagnitude());
}

std::optional<uint64_t> Decimal::ToUint64() const {
  if (fraction_digits() > 0 || is_negative()) return std::nullopt;
  return WholeMagnitude();
}

bool Decimal::ToUnits(int64_t& units, int32_t& nanos) const {
  const std::optional<int64_t> whole = WithSign(negative_, WholeMagnitude());
  if (!whole || fraction_digits() > kNanoDigits) return false;
  const size_t start = std::min(digits_.size(), static_cast<size_t>(integer_digits()));
  const Decimal billionths(negative_, digits_.substr(start), exponent_ + kNanoDigits);
  units = *whole;
  nanos = static_cast<int32_t>(billionths.ToInt64().value_or(0));
  return true;
}

std::string Decimal::ToString() const {
  constexpr int64_t kMaxZeros = 400;  // Enough for any double.
  std::string digits = is_zero() ? "0" : digits_;
  const auto size = static_cast<int64_t>(digits.size());
  if (exponent_ > kMaxZeros || -exponent_ - size > kMaxZeros) {
    absl::StrAppend(&digits, "e", exponent_);
  } else if (exponent_ >= 0) {
    if (!is_zero()) digits.append(exponent_, '0');
  } else {
    if (size <= -exponent_) digits.insert(0, 1 - exponent_ - size, '0');
    digits.insert(digits.size() + exponent_, 1, '.');
  }
  return is_negative() ? "-" + digits : digits;
}

int Compare(const Decimal& a, const Decimal& b) {
  const auto sign = [](const Decimal& d) { return d.is_zero() ? 0 : d.negative_ ? -1 : 1; };
  if (sign(a) != sign(b) || sign(a) == 0) return sign(a) - sign(b);
  const auto order = [](const Decimal& d) {
    return static_cast<int64_t>(d.digits_.size()) + d.exponent_;
  };
  if (order(a) != order(b)) return order(a) < order(b) ? -sign(a) : sign(a);
  for (size_t i = 0; i < std::max(a.digits_.size(), b.digits_.size()); ++i) {
    const char left = i < a.digits_.size() ? a.digits_[i] : '0';
    const char right = i < b.digits_.size() ? b.digits_[i] : '0';
    if (left != right) return left < right ? -sign(a) : sign(a);
  }
  return 0;
}

}  // namespace protobind::internal
