#include "service/byte_budget.h"

#include <cassert>

namespace protobind::internal {

void ByteBudget::GiveBack::operator()(ByteBudget* budget) const {
  const std::lock_guard<std::mutex> lock(budget->mutex_);
  assert(bytes <= budget->held_);
  budget->held_ -= bytes;
  budget->changed_.notify_all();
}

ByteBudget::Share ByteBudget::TryTake(size_t bytes) {
  const std::lock_guard<std::mutex> lock(mutex_);
  if (!HasRoom(bytes)) return nullptr;
  held_ += bytes;
  return {this, {bytes}};
}

ByteBudget::Share ByteBudget::Take(size_t bytes) {
  std::unique_lock<std::mutex> lock(mutex_);
  const size_t ticket = next_ticket_++;
  changed_.wait(lock, [&] { return ticket == ticket_served_ && HasRoom(bytes); });
  ++ticket_served_;
  held_ += bytes;
  changed_.notify_all();
  return {this, {bytes}};
}

}  // namespace protobind::internal
