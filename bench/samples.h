// The inputs of the three workloads. They are seeded, and the same with every compiler.

#ifndef PROTOBIND_BENCH_SAMPLES_H_
#define PROTOBIND_BENCH_SAMPLES_H_

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "bench/workload.h"

namespace protobind::bench {

inline constexpr size_t kSamples = 256;

struct Sample {
  // The pairs with the first `count` mistakes made.
  TextPairs WithMistakes(size_t count) const;

  // They bind to a valid message.
  TextPairs pairs;
  // At least five, shuffled. Each is a pair's index, and a value for it that breaks one rule.
  std::vector<std::pair<size_t, std::string>> mistakes;
};

// Each gives kSamples of them, for order.proto, request.proto and wide.proto.
std::vector<Sample> OrderSamples();
std::vector<Sample> RequestSamples();
std::vector<Sample> WideSamples();

}  // namespace protobind::bench

#endif  // PROTOBIND_BENCH_SAMPLES_H_
