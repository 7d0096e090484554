#include "protobind/path/internal/path_tree.h"

namespace protobind::internal {

void PathTree::Add(PathView path, bool covers) {
  Node* node = &nodes_.front();
  for (const PathStep& step : path) {
    node = &Ensure({node, step.field, 0, {}});
    if (step.subscript == PathStep::Subscript::kNone) continue;
    node->has_listed_element |= &step == &path.back();
    node = &Ensure({node, nullptr, step.number, step.text});
  }
  node->listed = true;
  node->covers |= covers;
}

const PathTree::Node* PathTree::Field(const Node& message, const pb::FieldDescriptor& field) const {
  return Find({&message, &field, 0, {}});
}

const PathTree::Node* PathTree::Element(const Node& field, const PathStep& step) const {
  return Find({&field, nullptr, step.number, step.text});
}

const PathTree::Node* PathTree::Find(const Edge& edge) const {
  const auto found = edges_.find(edge);
  return found != edges_.end() ? found->second : nullptr;
}

PathTree::Node& PathTree::Ensure(const Edge& edge) {
  Node*& node = edges_[edge];
  if (node == nullptr) node = &nodes_.emplace_back();
  return *node;
}

}  // namespace protobind::internal
