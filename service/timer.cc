#include "service/timer.h"

#include <utility>

namespace protobind::internal {

Timer::~Timer() {
  {
    const std::lock_guard<std::mutex> lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

void Timer::After(std::chrono::milliseconds delay, std::function<void()> task) {
  const std::lock_guard<std::mutex> lock(mutex_);
  const auto added = tasks_.emplace(std::chrono::steady_clock::now() + delay, std::move(task));
  if (added == tasks_.begin()) changed_.notify_one();
}

void Timer::Run() {
  std::unique_lock<std::mutex> lock(mutex_);
  while (!stopping_) {
    if (tasks_.empty()) {
      changed_.wait(lock);
    } else if (const auto due = tasks_.begin()->first; std::chrono::steady_clock::now() < due) {
      changed_.wait_until(lock, due);
    } else {
      const std::function<void()> task = std::move(tasks_.extract(tasks_.begin()).mapped());
      lock.unlock();
      task();
      lock.lock();
    }
  }
}

}  // namespace protobind::internal
