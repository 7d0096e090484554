// Exact bounds on numbers, and whether a set of them leaves any value.

#ifndef PROTOBIND_RULES_INTERNAL_BOUNDS_H_
#define PROTOBIND_RULES_INTERNAL_BOUNDS_H_

#include <optional>
#include <string>
#include <vector>

#include "protobind/rules/internal/check.h"
#include "protobind/text/internal/decimal.h"

namespace protobind::internal {

// A number, a Decimal, a Money or a string.
bool IsNumeric(ValueKind kind);
// Gives nothing for NaN, an infinity, and text that is no number.
std::optional<Decimal> ExactValue(ValueView value, ValueKind kind);

// A check that a value of a numeric kind is within `limit`, or nothing if no value of that kind is.
// A float or a double counts as the shortest decimal that reads back as it. For those and for
// integers, `limit` becomes the nearest inclusive one that the kind can hold.
std::optional<Check> CompileLimit(Limit& limit, ValueKind kind);

// Gathers what the rules on one place demand, to find two that cannot both be met.
class Demands {
 public:
  // What is bounded. Presence is 0 or 1, and time is measured from the present.
  enum class Axis { kPresence, kValue, kSize, kTime };

  // Gives the name of an earlier constraint in one of `groups` that this one contradicts, if any.
  std::optional<std::string> Add(Axis axis, const Limit& limit,
                                 const std::vector<std::string>& groups, std::string name);

 private:
  struct Demand {
    Axis axis;
    Limit limit;
    std::vector<std::string> groups;
    std::string name;
  };

  std::vector<Demand> demands_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_RULES_INTERNAL_BOUNDS_H_
