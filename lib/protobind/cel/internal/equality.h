// CEL's equality and order, across numeric types too.

#ifndef PROTOBIND_CEL_INTERNAL_EQUALITY_H_
#define PROTOBIND_CEL_INTERNAL_EQUALITY_H_

#include "protobind/cel/internal/frame.h"
#include "protobind/cel/internal/val.h"

namespace protobind::internal::cel {

// Bits, so that a relation is the set of the orders in which it holds.
enum Order : unsigned { kUnordered = 0, kLess = 1, kSame = 2, kGreater = 4 };

template <typename T>
Order OrderOf(const T& a, const T& b) {
  if (a == b) return kSame;
  if (a < b) return kLess;
  return b < a ? kGreater : kUnordered;
}

// Of two numbers, or two values of one kind that is not a list, a map or a message.
Order Compare(Val a, Val b, Frame& frame);

// A bool, or an error. Values of different types are unequal, and NaN equals nothing.
Val Equal(Val a, Val b, Frame& frame);

// Whether no two elements are equal, in time linear in the size of the list.
Val AllDistinct(Val list, Frame& frame);

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_EQUALITY_H_
