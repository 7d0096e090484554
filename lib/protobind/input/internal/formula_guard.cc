#include "protobind/input/internal/formula_guard.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

// East Asian spreadsheets take the full-width signs too.
constexpr absl::string_view kSigns[] = {"=", "+", "-", "@", "＝", "＋", "－", "＠"};

bool IsNegativeNumber(absl::string_view cell) {
  return absl::ConsumePrefix(&cell, "-") && !cell.empty() && absl::ascii_isdigit(cell.back()) &&
         cell.find_first_not_of("0123456789.,") == cell.npos;
}

}  // namespace

bool NeedsFormulaGuard(absl::string_view cell) {
  if (IsNegativeNumber(cell)) return false;
  cell.remove_prefix(std::min(cell.find_first_not_of('\''), cell.size()));
  if (absl::StartsWith(cell, "\t") || absl::StartsWith(cell, "\r")) return true;
  cell = StripSpace(cell);
  return std::any_of(std::begin(kSigns), std::end(kSigns),
                     [cell](absl::string_view sign) { return absl::StartsWith(cell, sign); });
}

}  // namespace protobind::internal
