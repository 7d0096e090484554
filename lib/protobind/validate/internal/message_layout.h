// Reads fields straight from a message's memory, which is several times faster than reflection.
//
// No offset is assumed. Each is found by setting the field through reflection and seeing which
// bytes change, and is kept only if reading it back agrees. Any other field is left to reflection.

#ifndef PROTOBIND_VALIDATE_INTERNAL_MESSAGE_LAYOUT_H_
#define PROTOBIND_VALIDATE_INTERNAL_MESSAGE_LAYOUT_H_

#include <cstdint>
#include <cstring>
#include <memory>
#include <string>
#include <typeinfo>
#include <vector>

#include "google/protobuf/message.h"
#include "google/protobuf/repeated_field.h"
#include "protobind/rules/internal/value_view.h"

namespace protobind::internal {

class MessageLayout;

// Where one field is. Its members take a message that the field's layout describes.
struct FieldPlace {
  enum class Form : uint8_t {
    kUnknown,
    kBool,
    kInt32,
    kUint32,
    kFloat,
    kWord,
    kString,
    kMessage,
    kStrings,
    kMessages
  };

  bool is_set(const pb::Message& message) const {
    if (has_mask != 0) return (Load<uint8_t>(message, has_offset) & has_mask) != 0;
    return form != Form::kMessage || held(message) != nullptr;
  }

  // For a singular field that is set, or has no presence.
  const pb::Message* held(const pb::Message& message) const {
    return static_cast<const pb::Message*>(Load<const void*>(message, offset));
  }
  ABSL_ATTRIBUTE_ALWAYS_INLINE ValueView scalar(const pb::Message& message) const {
    switch (form) {
      case Form::kString:
        return ValueView::Text(*string(message));
      case Form::kInt32:
        return ValueView::Number(Load<int32_t>(message, offset));
      case Form::kUint32:
        return ValueView::Number(Load<uint32_t>(message, offset));
      case Form::kBool:
        return ValueView::Number(Load<uint8_t>(message, offset));
      case Form::kFloat:
        return ValueView::Floating(Load<float>(message, offset));
      default:
        return ValueView::Number(Load<uint64_t>(message, offset));
    }
  }
  // Gives false unless it is a wrapper, a Timestamp or a Duration whose own layout is known.
  bool ReadHeld(const pb::Message& message, ValueView& value) const;
  // The low bits of the pointer are tags.
  const std::string* string(const pb::Message& message) const {
    const char* tagged = Load<const char*>(message, offset);
    return reinterpret_cast<const std::string*>(tagged - reinterpret_cast<uintptr_t>(tagged) %
                                                             alignof(std::string));
  }

  template <typename Element>
  const pb::RepeatedPtrField<Element>& list(const pb::Message& message) const {
    return *reinterpret_cast<const pb::RepeatedPtrField<Element>*>(BytesOf(message) + offset);
  }

  static const char* BytesOf(const pb::Message& message) {
    return reinterpret_cast<const char*>(&message);
  }
  template <typename T>
  static T Load(const pb::Message& message, uint32_t at) {
    T value;
    std::memcpy(&value, BytesOf(message) + at, sizeof(T));
    return value;
  }

  Form form = Form::kUnknown;
  uint8_t has_mask = 0;
  uint32_t has_offset = 0;
  uint32_t offset = 0;
  // Of a wrapper, a Timestamp or a Duration; or of a map's entries.
  std::shared_ptr<const MessageLayout> inner;
};

class MessageLayout {
 public:
  // Describes nothing.
  MessageLayout() = default;
  // It does not refer to the prototype afterwards.
  explicit MessageLayout(const pb::Message& prototype);

  // `message` has the prototype's descriptor. All dynamic messages of one descriptor are laid out
  // alike.
  bool Describes(const pb::Message& message) const { return &typeid(message) == class_; }
  // By the field's index.
  const FieldPlace& operator[](size_t index) const { return places_[index]; }
  size_t size() const { return places_.size(); }

 private:
  const std::type_info* class_ = nullptr;
  std::vector<FieldPlace> places_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_MESSAGE_LAYOUT_H_
