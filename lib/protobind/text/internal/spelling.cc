#include "protobind/text/internal/spelling.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "absl/strings/ascii.h"
#include "protobind/text/internal/utf8.h"
#include "unicode/uchar.h"

namespace protobind::internal {
namespace {

// Longer names are compared by their start, which bounds the cost.
constexpr size_t kComparedBytes = 64;

size_t EditDistance(absl::string_view a, absl::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string FoldName(absl::string_view name) {
  std::string folded;
  for (size_t i = 0; i < name.size();) {
    const char32_t c = NextCodePoint(name, i);
    if (c == '_' || c == '-' || IsSpace(c)) continue;
    if (c < 0x80 || c == kInvalidCodePoint) {
      folded += absl::ascii_tolower(name[i - 1]);
    } else {
      AppendCodePoint(u_foldCase(static_cast<UChar32>(c), U_FOLD_CASE_DEFAULT), folded);
    }
  }
  return folded;
}

NearestName::NearestName(absl::string_view typed)
    : typed_(FoldName(typed.substr(0, kComparedBytes))) {}

void NearestName::Consider(absl::string_view candidate) {
  const size_t distance = EditDistance(typed_, FoldName(candidate.substr(0, kComparedBytes)));
  if (nearest_.empty() || distance < distance_) {
    nearest_ = candidate;
    distance_ = distance;
  }
}

}  // namespace protobind::internal
