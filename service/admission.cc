#include "service/admission.h"

#include <cassert>

#include "absl/strings/str_cat.h"
#include "service/refusals.h"

namespace protobind::internal {

grpc::Status Admission::Enter(CallKind kind) {
  if (kind == CallKind::kUnary || kind == CallKind::kStream) ++started_;
  const bool streams = kind == CallKind::kStream || kind == CallKind::kHealthWatch;
  const size_t limit = streams ? max_streams_ : max_unary_calls_;
  std::atomic<size_t>& open = open_[static_cast<size_t>(kind)];
  for (size_t count = open; count < limit;) {
    if (open.compare_exchange_weak(count, count + 1)) return grpc::Status::OK;
  }
  return ServerFull(absl::StrCat("the server is at its limit of ", limit,
                                 streams ? " streams (max_streams)" : " open unary calls"));
}

void Admission::Leave(CallKind kind) {
  assert(open(kind) > 0);
  --open_[static_cast<size_t>(kind)];
}

}  // namespace protobind::internal
