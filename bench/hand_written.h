// The baselines: what a careful engineer would write for one message type, over generated code.

#ifndef PROTOBIND_BENCH_HAND_WRITTEN_H_
#define PROTOBIND_BENCH_HAND_WRITTEN_H_

#include "bench/workload.h"
#include "google/protobuf/message.h"

namespace protobind::bench {

// Each function takes a message of the prototype's class.
struct HandWritten {
  const google::protobuf::Message* prototype;
  // Gives the number of violations.
  int (*validate)(const google::protobuf::Message& message);
  // Gives false if a key is unknown or a value does not convert.
  bool (*bind)(const TextPairs& pairs, google::protobuf::Message& message);
};

HandWritten HandWrittenOrder();
HandWritten HandWrittenRequest();
HandWritten HandWrittenWide();

}  // namespace protobind::bench

#endif  // PROTOBIND_BENCH_HAND_WRITTEN_H_
