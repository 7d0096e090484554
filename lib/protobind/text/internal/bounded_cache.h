// A cache for keys that callers choose, such as locales.

#ifndef PROTOBIND_TEXT_INTERNAL_BOUNDED_CACHE_H_
#define PROTOBIND_TEXT_INTERNAL_BOUNDED_CACHE_H_

#include <cstddef>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace protobind::internal {

// Holds at most `kCapacity` values, and starts afresh when it is full. It is not thread-safe:
// declare it thread_local, and no lock is needed. T is cheap to copy, such as a shared_ptr.
template <typename T, size_t kCapacity = 64>
class BoundedCache {
 public:
  // `make` returns absl::StatusOr<T>. A failure is not remembered.
  template <typename Make>
  absl::StatusOr<T> Find(absl::string_view key, Make make) {
    if (const auto found = values_.find(key); found != values_.end()) return found->second;
    absl::StatusOr<T> made = make();
    if (made.ok()) {
      if (values_.size() >= kCapacity) values_.clear();
      values_.emplace(key, *made);
    }
    return made;
  }

  size_t size() const { return values_.size(); }

 private:
  absl::flat_hash_map<std::string, T> values_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_BOUNDED_CACHE_H_
