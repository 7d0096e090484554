#include "protobind/rules/internal/check_digits.h"

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"

namespace protobind::internal {
namespace {

std::string WithoutSeparators(absl::string_view text) {
  return absl::StrReplaceAll(text, {{" ", ""}, {"-", ""}});
}

// Whether the sum of `weigh(digit, place)` is a multiple of `modulus`. The last digit's place is 0.
template <typename Weigh>
bool SumsTo(absl::string_view digits, size_t modulus, Weigh weigh, size_t sum = 0) {
  for (size_t place = 0; place < digits.size(); ++place) {
    const char digit = digits[digits.size() - 1 - place];
    if (!absl::ascii_isdigit(digit)) return false;
    sum += weigh(static_cast<size_t>(digit - '0'), place);
  }
  return sum % modulus == 0;
}

}  // namespace

bool IsCardNumber(absl::string_view text) {
  const std::string digits = WithoutSeparators(text);
  return digits.size() >= 2 && SumsTo(digits, 10, [](size_t digit, size_t place) {
           return place % 2 == 0 ? digit : digit * 2 % 10 + digit / 5;
         });
}

bool IsEan(absl::string_view text) {
  return (text.size() == 8 || text.size() == 13) &&
         SumsTo(text, 10, [](size_t digit, size_t place) { return digit * (1 + place % 2 * 2); });
}

bool IsIsbn(absl::string_view text) {
  std::string digits = WithoutSeparators(text);
  if (digits.size() == 13) {
    return (absl::StartsWith(digits, "978") || absl::StartsWith(digits, "979")) && IsEan(digits);
  }
  if (digits.size() != 10) return false;
  const bool ends_in_ten = absl::ascii_toupper(digits.back()) == 'X';
  if (ends_in_ten) digits.back() = '0';
  return SumsTo(
      digits, 11, [](size_t digit, size_t place) { return digit * (place + 1); },
      ends_in_ten ? 10 : 0);
}

}  // namespace protobind::internal
