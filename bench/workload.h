// One fixed order, for the benchmarks that need a single request, and what all benchmarks share.

#ifndef PROTOBIND_BENCH_WORKLOAD_H_
#define PROTOBIND_BENCH_WORKLOAD_H_

#include <string>
#include <utility>
#include <vector>

#include "google/protobuf/message.h"

namespace protobind::bench {

using TextPairs = std::vector<std::pair<std::string, std::string>>;

TextPairs ValidOrderPairs();
// The valid order, or the one with five violations.
void ReadOrder(bool valid, google::protobuf::Message& order);

// Ends the program unless the condition holds: a wrong result has no speed.
void Expect(bool condition, const char* what);

}  // namespace protobind::bench

#endif  // PROTOBIND_BENCH_WORKLOAD_H_
