#include "protobind/rules/internal/shared_checks.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"

namespace protobind::internal {

Check DefinedEnumCheck(const pb::EnumDescriptor& type) {
  std::set<int64_t> numbers;
  for (int i = 0; i < type.value_count(); ++i) numbers.insert(type.value(i)->number());
  if (*numbers.rbegin() - *numbers.begin() + 1 == static_cast<int64_t>(numbers.size())) {
    return Check::Of(Check::Op::kIntRange, *numbers.begin(), *numbers.rbegin());
  }
  Check check = Check::Of(Check::Op::kNumberIn);
  for (const int64_t number : numbers) check.numbers.emplace_back(number, 0);
  std::sort(check.numbers.begin(), check.numbers.end());
  return check;
}

std::string SizeTextKey(Check::Op op, uint64_t min, uint64_t max) {
  const char* unit = op == Check::Op::kCodePoints  ? "text"
                     : op == Check::Op::kByteCount ? "bytes"
                                                   : "list";
  const char* form = max == Check::kNoLimit ? "min"
                     : min == max           ? "exact"
                     : min == 0             ? "max"
                                            : "range";
  return absl::StrCat("Size.", unit, ".", form);
}

}  // namespace protobind::internal
