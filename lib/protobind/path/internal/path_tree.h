// A set of paths that a walk over a message can follow step by step.

#ifndef PROTOBIND_PATH_INTERNAL_PATH_TREE_H_
#define PROTOBIND_PATH_INTERNAL_PATH_TREE_H_

#include <cstdint>
#include <deque>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "protobind/path/internal/field_path.h"

namespace protobind::internal {

// A field and each of its elements are separate nodes. Map keys are not copied.
class PathTree {
 public:
  struct Node {
    // The path was added itself, and is not only on the way to another.
    bool listed = false;
    // It stands for everything under it too.
    bool covers = false;
    bool has_listed_element = false;
  };

  void Add(PathView path, bool covers);

  const Node& root() const { return nodes_.front(); }
  // Each gives null if no path goes that way.
  const Node* Field(const Node& message, const pb::FieldDescriptor& field) const;
  const Node* Element(const Node& field, const PathStep& step) const;

 private:
  using Edge = std::tuple<const Node*, const pb::FieldDescriptor*, int64_t, absl::string_view>;

  const Node* Find(const Edge& edge) const;
  Node& Ensure(const Edge& edge);

  std::deque<Node> nodes_{1};
  absl::flat_hash_map<Edge, Node*> edges_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_PATH_INTERNAL_PATH_TREE_H_
