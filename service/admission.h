// Counts the calls that are open, whether they work or wait, and refuses those past a limit. It is
// thread-safe.

#ifndef PROTOBIND_SERVICE_ADMISSION_H_
#define PROTOBIND_SERVICE_ADMISSION_H_

#include <array>
#include <atomic>
#include <cstddef>

#include "grpcpp/support/status.h"

namespace protobind::internal {

// Each kind is counted apart, so that no number of one kind keeps out another.
enum class CallKind { kUnary, kStream, kHealthCheck, kHealthWatch };

class Admission {
 public:
  Admission(size_t max_unary_calls, size_t max_streams)
      : max_unary_calls_(max_unary_calls), max_streams_(max_streams) {}

  // If it gives OK, call Leave when the call is over.
  grpc::Status Enter(CallKind kind);
  void Leave(CallKind kind);

  size_t open(CallKind kind) const { return open_[static_cast<size_t>(kind)]; }
  // Of all time, refused or not. It leaves out health checks, which a balancer never stops making.
  size_t started() const { return started_; }

 private:
  const size_t max_unary_calls_;
  const size_t max_streams_;
  std::array<std::atomic<size_t>, 4> open_ = {};
  std::atomic<size_t> started_{0};
};

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_ADMISSION_H_
