#include "service/work_pool.h"

#include <algorithm>
#include <cassert>
#include <chrono>
#include <system_error>
#include <utility>

namespace protobind::internal {
namespace {

constexpr std::chrono::seconds kMaxIdleTime(10);

}  // namespace

WorkPool::WorkPool(size_t slots) : slots_(slots) {
  assert(slots > 0);
  // One worker always stays, so jobs get done even if the system refuses more threads.
  const std::lock_guard<std::mutex> lock(mutex_);
  AddIdleWorker();
}

WorkPool::~WorkPool() {
  std::unique_lock<std::mutex> lock(mutex_);
  stopping_ = true;
  for (const auto& worker : idle_) worker->wake.notify_one();
  worker_ended_.wait(lock, [&] { return workers_ == 0; });
  assert(running_ == 0 && waiting_.empty());
  lock.unlock();
  if (last_ended_.joinable()) last_ended_.join();
}

bool WorkPool::TryRun(Job& job) {
  std::unique_lock<std::mutex> lock(mutex_);
  return Start({&job, false}, lock);
}

void WorkPool::Enqueue(Job& job) {
  std::unique_lock<std::mutex> lock(mutex_);
  if (!waiting_.empty() || !Start({&job, true}, lock)) waiting_.push_back(&job);
}

bool WorkPool::HasRoom(bool enqueued) const {
  return running_ < slots_ && (!enqueued || running_enqueued_ < slots_ - slots_ / 4);
}

bool WorkPool::Start(Task task, std::unique_lock<std::mutex>& lock) {
  if (!HasRoom(task.enqueued)) return false;
  if (running_on_caller_ || !task.job->IsLikelyQuick()) return HandOver(task, lock);
  RunHere(task, lock);
  return true;
}

// Leaves the lock released.
void WorkPool::RunHere(Task task, std::unique_lock<std::mutex>& lock) {
  running_on_caller_ = true;
  TakeSlot(task);
  WorkAndFreeSlot(task, lock);
  running_on_caller_ = false;
  if (!waiting_.empty() && HasRoom(/*enqueued=*/true)) {
    Job* const next = waiting_.front();
    waiting_.pop_front();
    if (!HandOver({next, true}, lock)) waiting_.push_front(next);
  }
  if (lock.owns_lock()) lock.unlock();
  task.job->Deliver();
}

// Leaves the lock released if it gives true.
bool WorkPool::HandOver(Task task, std::unique_lock<std::mutex>& lock) {
  if (idle_.empty()) AddIdleWorker();
  if (idle_.empty()) return false;
  const std::shared_ptr<Worker> worker = std::move(idle_.back());
  idle_.pop_back();
  assert(worker->next.job == nullptr);
  worker->next = task;
  TakeSlot(task);
  // Otherwise the worker would wake only to wait for the lock.
  lock.unlock();
  worker->wake.notify_one();
  return true;
}

void WorkPool::AddIdleWorker() {
  auto worker = std::make_shared<Worker>();
  try {
    worker->thread = std::thread([this, worker] { RunWorker(worker); });
  } catch (const std::system_error&) {
    return;  // The system has no more threads, which is like having no more slots.
  }
  ++workers_;
  idle_.push_back(std::move(worker));
}

void WorkPool::TakeSlot(Task task) {
  assert(HasRoom(task.enqueued));
  ++running_;
  if (task.enqueued) ++running_enqueued_;
}

void WorkPool::WorkAndFreeSlot(Task task, std::unique_lock<std::mutex>& lock) {
  lock.unlock();
  task.job->Work();
  lock.lock();
  --running_;
  if (task.enqueued) --running_enqueued_;
}

void WorkPool::RunWorker(const std::shared_ptr<Worker>& self) {
  std::unique_lock<std::mutex> lock(mutex_);
  while (true) {
    self->wake.wait_for(lock, kMaxIdleTime, [&] { return self->next.job != nullptr || stopping_; });
    const Task task = std::exchange(self->next, {});
    if (task.job == nullptr) {
      if (stopping_ || workers_ > 1) break;
      continue;
    }
    WorkAndFreeSlot(task, lock);
    if (!waiting_.empty() && HasRoom(/*enqueued=*/true)) {
      self->next = {waiting_.front(), true};
      TakeSlot(self->next);
      waiting_.pop_front();
    } else {
      idle_.push_back(self);
    }
    lock.unlock();
    task.job->Deliver();
    lock.lock();
  }
  idle_.erase(std::find(idle_.begin(), idle_.end(), self));
  std::thread previous = std::exchange(last_ended_, std::move(self->thread));
  --workers_;
  worker_ended_.notify_one();
  lock.unlock();
  if (previous.joinable()) previous.join();
}

}  // namespace protobind::internal
