// Matches names as people spell them.

#ifndef PROTOBIND_TEXT_INTERNAL_SPELLING_H_
#define PROTOBIND_TEXT_INTERNAL_SPELLING_H_

#include <string>

#include "absl/strings/string_view.h"

namespace protobind::internal {

// In lower case, with no "_", "-" or space.
std::string FoldName(absl::string_view name);

// Finds, among the names that it is shown, the one that a mistyped name most likely meant.
class NearestName {
 public:
  explicit NearestName(absl::string_view typed);

  // `candidate` must outlive this object.
  void Consider(absl::string_view candidate);

  // Empty if no name was shown.
  absl::string_view nearest() const { return nearest_; }
  // Whether the difference is small enough to be a slip.
  bool is_close() const { return !nearest_.empty() && distance_ <= typed_.size() / 3 + 1; }

 private:
  std::string typed_;
  absl::string_view nearest_;
  size_t distance_ = 0;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_SPELLING_H_
