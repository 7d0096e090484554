// The stated limits of expressions. docs/expressions.md has the same figures.

#ifndef PROTOBIND_CEL_INTERNAL_LIMITS_H_
#define PROTOBIND_CEL_INTERNAL_LIMITS_H_

#include <cstddef>

namespace protobind::internal::cel {

inline constexpr size_t kMaxSourceBytes = 16384;
// Of the syntax tree. A run of && or of || is one level.
inline constexpr int kMaxNesting = 100;
// Declared variables, and those of the macros that enclose one point.
inline constexpr int kMaxVariables = 32;
// Of one function, its receiver included.
inline constexpr size_t kMaxParameters = 8;
// Of a value that is compared, formatted or converted.
inline constexpr int kMaxValueDepth = 100;
// Of one string or list that an expression builds, whatever the budget.
inline constexpr size_t kMaxBuiltBytes = size_t{1} << 30;

// What one unit of cost buys, beside one step.
inline constexpr size_t kBytesScannedPerUnit = 8;
inline constexpr size_t kBytesBuiltPerUnit = 4;

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_LIMITS_H_
