// Bounds the memory that many calls hold together. It is thread-safe.

#ifndef PROTOBIND_SERVICE_BYTE_BUDGET_H_
#define PROTOBIND_SERVICE_BYTE_BUDGET_H_

#include <condition_variable>
#include <cstddef>
#include <memory>
#include <mutex>

namespace protobind::internal {

// A share that is larger than the whole budget is given when no other is held.
class ByteBudget {
 public:
  struct GiveBack {
    void operator()(ByteBudget* budget) const;
    size_t bytes;
  };
  // Holds its bytes until it is destroyed or reset.
  using Share = std::unique_ptr<ByteBudget, GiveBack>;

  explicit ByteBudget(size_t bytes) : capacity_(bytes) {}

  // Gives null if there is no room.
  Share TryTake(size_t bytes);
  // Waits for room. Those who wait are served in order, so small shares cannot starve a large one.
  Share Take(size_t bytes);

 private:
  bool HasRoom(size_t bytes) const { return held_ == 0 || held_ + bytes <= capacity_; }

  const size_t capacity_;
  std::mutex mutex_;
  std::condition_variable changed_;
  size_t held_ = 0;
  size_t next_ticket_ = 0;
  size_t ticket_served_ = 0;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_BYTE_BUDGET_H_
