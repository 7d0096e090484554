#include "protobind/source/internal/scratch.h"

#include <algorithm>
#include <cassert>
#include <new>

namespace protobind::internal {

// The head of a block of memory; or, if `size` is 0, the owner of a message.
struct Scratch::Block {
  Block* below;
  char* end_below;
  size_t size;
  const google::protobuf::Message* message;
};

namespace {

// The free blocks of one thread. It has no destructor, since a static Engine may give a block back
// after the thread's objects are destroyed.
class Pool {
 public:
  void Close() {
    while (first_ != nullptr) ::operator delete(std::exchange(first_, first_->below));
    room_ = 0;
  }

  Scratch::Block* Take(size_t bytes) {
    constexpr size_t kSmallest = size_t{32} << 10;
    Scratch::Block** best = nullptr;
    for (Scratch::Block** link = &first_; *link != nullptr; link = &(*link)->below) {
      if ((*link)->size >= bytes && (best == nullptr || (*link)->size < (*best)->size)) best = link;
    }
    if (best != nullptr) {
      room_ += (*best)->size;
      return std::exchange(*best, (*best)->below);
    }
    const size_t size = std::max(bytes, kSmallest);
    return new (::operator new(sizeof(Scratch::Block) + size))
        Scratch::Block{nullptr, nullptr, size, nullptr};
  }

  void Give(Scratch::Block* block) {
    if (block->size > kMostKept) return ::operator delete(block);
    // The newest block is the likeliest to be wanted again, so older ones make room for it.
    while (block->size > room_ && first_ != nullptr) {
      room_ += first_->size;
      ::operator delete(std::exchange(first_, first_->below));
    }
    if (block->size > room_) return ::operator delete(block);
    room_ -= block->size;
    block->below = std::exchange(first_, block);
  }

 private:
  // docs/library.md states this figure.
  static constexpr size_t kMostKept = size_t{1} << 20;

  Scratch::Block* first_ = nullptr;
  size_t room_ = kMostKept;
};

Pool& ThreadPool() {
  thread_local Pool pool;
  thread_local struct Closer {
    ~Closer() { pool.Close(); }
  } closer;
  return pool;
}

}  // namespace

absl::string_view Scratch::Copy(absl::string_view text) {
  char* const copy = New<char>(text.size());
  std::copy(text.begin(), text.end(), copy);
  return {copy, text.size()};
}

const google::protobuf::Message& Scratch::Keep(std::unique_ptr<google::protobuf::Message> message) {
  auto* const owner = New<Block>();
  *owner = {top_, end_, 0, message.release()};
  top_ = owner;
  return *owner->message;
}

void Scratch::PushBlock(size_t bytes) {
  Block* const block = ThreadPool().Take(bytes);
  block->below = std::exchange(top_, block);
  next_ = reinterpret_cast<char*>(block + 1);
  block->end_below = std::exchange(end_, next_ + block->size);
}

void Scratch::PopTo(const Block* top) {
  while (top_ != top) {
    assert(top_ != nullptr && "marks are released in stack order");
    Block* const block = std::exchange(top_, top_->below);
    end_ = block->end_below;
    if (block->size == 0) {
      delete block->message;
    } else {
      ThreadPool().Give(block);
    }
  }
}

}  // namespace protobind::internal
