// Lays a long input out in memory as binding will visit it.

#ifndef PROTOBIND_BIND_INTERNAL_GROUPED_PAIRS_H_
#define PROTOBIND_BIND_INTERNAL_GROUPED_PAIRS_H_

#include <memory>
#include <vector>

#include "protobind/input/pairs.h"

namespace protobind::internal {

struct GroupedPairs {
  std::vector<Pairs::Pair> pairs;
  // What they point into.
  std::unique_ptr<char[]> text;
};

// A copy in the order of the first number in brackets in each key, so that the text and the cells
// of a long list are then read from start to end. The values of one key keep their order.
GroupedPairs GroupByIndex(const Pairs& pairs);

}  // namespace protobind::internal

#endif  // PROTOBIND_BIND_INTERNAL_GROUPED_PAIRS_H_
