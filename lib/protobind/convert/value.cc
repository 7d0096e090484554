#include "protobind/convert/value.h"

#include <cmath>
#include <type_traits>

#include "google/protobuf/util/field_comparator.h"
#include "google/protobuf/util/message_differencer.h"

namespace protobind {
namespace {

using ::google::protobuf::Message;

bool SameContent(const Message& a, const Message& b) {
  google::protobuf::util::DefaultFieldComparator comparator;
  comparator.set_treat_nan_as_equal(true);
  google::protobuf::util::MessageDifferencer differencer;
  differencer.set_field_comparator(&comparator);
  return differencer.Compare(a, b);
}

bool Same(const Value::MessagePtr& a, const Value::MessagePtr& b) {
  if (a == b || a == nullptr || b == nullptr) return a == b;
  if (a->GetDescriptor() == b->GetDescriptor()) return SameContent(*a, *b);
  if (a->GetDescriptor()->full_name() != b->GetDescriptor()->full_name()) return false;
  const std::unique_ptr<Message> in_same_pool(a->New());
  return in_same_pool->ParsePartialFromString(b->SerializePartialAsString()) &&
         SameContent(*a, *in_same_pool);
}

bool Same(const Value::Bytes& a, const Value::Bytes& b) { return a.data == b.data; }

bool Same(const Value::Enum& a, const Value::Enum& b) {
  return a.number == b.number && (a.type == b.type || (a.type != nullptr && b.type != nullptr &&
                                                       a.type->full_name() == b.type->full_name()));
}

template <typename T>
bool Same(const T& a, const T& b) {
  if constexpr (std::is_floating_point_v<T>) {
    if (std::isnan(a) && std::isnan(b)) return true;
  }
  return a == b;
}

}  // namespace

Value::Value(const Message& message) {
  std::unique_ptr<Message> copy(message.New());
  copy->CopyFrom(message);
  data_ = MessagePtr(std::move(copy));
}

Value Value::Borrow(const Message& message) { return MessagePtr(MessagePtr(), &message); }

bool operator==(const Value& a, const Value& b) {
  return std::visit(
      [&b](const auto& left) {
        const auto* right = b.get_if<std::decay_t<decltype(left)>>();
        return right != nullptr && Same(left, *right);
      },
      a.data_);
}

}  // namespace protobind
