// Runs short tasks after a delay, on one thread of its own. It is thread-safe.

#ifndef PROTOBIND_SERVICE_TIMER_H_
#define PROTOBIND_SERVICE_TIMER_H_

#include <chrono>
#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

namespace protobind::internal {

class Timer {
 public:
  Timer() : thread_([this] { Run(); }) {}
  // Waits for the task that is running, and drops the rest.
  ~Timer();

  // A task may call it too.
  void After(std::chrono::milliseconds delay, std::function<void()> task);

 private:
  void Run();

  std::mutex mutex_;
  std::condition_variable changed_;
  std::multimap<std::chrono::steady_clock::time_point, std::function<void()>> tasks_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_TIMER_H_
