// A value of any protobuf type, as converters, formatters and constraints exchange it.
//
// A Value owns what it holds, except a message given to Borrow. It is immutable, so threads may
// share it. A dynamic message in it must not outlive the Engine or ConversionService that made it.

#ifndef PROTOBIND_CONVERT_VALUE_H_
#define PROTOBIND_CONVERT_VALUE_H_

#include <cstdint>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/generated_enum_reflection.h"
#include "google/protobuf/message.h"

namespace protobind {

class Value {
 public:
  struct Bytes {
    std::string data;
  };
  struct Enum {
    const google::protobuf::EnumDescriptor* type;
    int number;
  };
  using MessagePtr = std::shared_ptr<const google::protobuf::Message>;
  using List = std::vector<Value>;
  using Map = std::vector<std::pair<Value, Value>>;

  // No value: an unset field.
  Value() = default;

  Value(bool value) : data_(value) {}
  Value(int32_t value) : data_(value) {}
  Value(int64_t value) : data_(value) {}
  Value(uint32_t value) : data_(value) {}
  Value(uint64_t value) : data_(value) {}
  Value(float value) : data_(value) {}
  Value(double value) : data_(value) {}
  Value(std::string text) : data_(std::move(text)) {}
  Value(absl::string_view text) : data_(static_cast<std::string>(text)) {}
  Value(const char* text) : data_(std::string(text)) {}
  Value(Bytes bytes) : data_(std::move(bytes)) {}
  Value(Enum value) : data_(value) {}
  template <typename Generated,
            typename = std::enable_if_t<google::protobuf::is_proto_enum<Generated>::value>>
  Value(Generated value) : data_(Enum{google::protobuf::GetEnumDescriptor<Generated>(), value}) {}
  Value(MessagePtr message) : data_(std::move(message)) {}
  Value(List elements) : data_(std::move(elements)) {}
  Value(Map entries) : data_(std::move(entries)) {}
  // Copies the message.
  Value(const google::protobuf::Message& message);
  // Any other pointer would become a bool, and a character its number.
  Value(const void*) = delete;
  Value(char) = delete;
  // Refers to the message, which must outlive the value and its copies.
  static Value Borrow(const google::protobuf::Message& message);

  bool has_value() const { return data_.index() != 0; }

  // The value if it is exactly a T, one of the types above; or else null.
  template <typename T>
  const T* get_if() const {
    return std::get_if<T>(&data_);
  }
  // The message, or null.
  const google::protobuf::Message* message() const {
    const auto* held = get_if<MessagePtr>();
    return held != nullptr ? held->get() : nullptr;
  }

  // Of one type, and equal throughout. NaN equals NaN.
  friend bool operator==(const Value& a, const Value& b);
  friend bool operator!=(const Value& a, const Value& b) { return !(a == b); }

 private:
  std::variant<std::monostate, bool, int32_t, int64_t, uint32_t, uint64_t, float, double,
               std::string, Bytes, Enum, MessagePtr, List, Map>
      data_;
};

}  // namespace protobind

#endif  // PROTOBIND_CONVERT_VALUE_H_
