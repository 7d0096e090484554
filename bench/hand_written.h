// The baselines: what a good engineer would write for this one message, over generated code.

#ifndef PROTOBIND_BENCH_HAND_WRITTEN_H_
#define PROTOBIND_BENCH_HAND_WRITTEN_H_

#include "bench/workload.h"
#include "order.pb.h"

namespace protobind::bench {

// Gives the number of violations.
int HandValidate(const ::bench::native::Order& order);
// Gives false if a key is unknown or a value does not convert.
bool HandBind(const TextPairs& pairs, ::bench::native::Order& order);

}  // namespace protobind::bench

#endif  // PROTOBIND_BENCH_HAND_WRITTEN_H_
