#include "protobind/rules/internal/shared_checks.h"

#include <set>

#include "absl/strings/str_cat.h"
#include "protobind/rules/internal/present_time.h"

namespace protobind::internal {

Check DefinedEnumCheck(const pb::EnumDescriptor& type) {
  std::set<int64_t> numbers;
  for (int i = 0; i < type.value_count(); ++i) numbers.insert(type.value(i)->number());
  if (*numbers.rbegin() - *numbers.begin() + 1 == static_cast<int64_t>(numbers.size())) {
    return Check::Of(Check::Op::kIntRange, *numbers.begin(), *numbers.rbegin());
  }
  return Check::Testing([numbers](const ValueView& value, const ResolvedContext&) {
    return numbers.count(value.as_int()) > 0;
  });
}

Check MomentCheck(ValueKind kind, bool future, bool exclusive) {
  return Check::Testing([=](const ValueView& value, const ResolvedContext& context) {
    const std::optional<int> order = CompareWithPresent(value, kind, context);
    return order && (*order == 0 ? !exclusive : (*order > 0) == future);
  });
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
