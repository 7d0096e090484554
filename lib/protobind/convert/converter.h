// The extension points for turning one type of value into another, and their typed forms.
//
// Each function here is shared between threads once it is registered, so it must be thread-safe.
// What it captures by reference must outlive the ConversionService.

#ifndef PROTOBIND_CONVERT_CONVERTER_H_
#define PROTOBIND_CONVERT_CONVERTER_H_

#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "protobind/convert/formatter.h"
#include "protobind/convert/value.h"
#include "protobind/convert/value_type.h"
#include "protobind/text/context.h"

namespace protobind {

// Its errors mean what those of Formatter::Parse do. It is never given an empty Value.
using Converter = std::function<absl::StatusOr<Value>(const Value&, const ResolvedContext&)>;

// Makes the converter between two members of its families, or null to leave the pair to others.
using ConverterFactory = std::function<Converter(const ValueType& source, const ValueType& target)>;

// A converter that sees both types, and through them the fields and their options.
using GenericConverter = std::function<absl::StatusOr<Value>(
    const Value&, const ValueType& source, const ValueType& target, const ResolvedContext&)>;
using ConverterCondition = std::function<bool(const ValueType& source, const ValueType& target)>;

// No part of the API.
namespace internal {
absl::Status WrongType(const Value& value, const ValueType& wanted);
FormatterPtr JoinConverters(const ValueType& type, Converter parse, Converter print,
                            std::string example);
}  // namespace internal

// Adapts a function of (const S&) or (const S&, const ResolvedContext&) that returns T or
// absl::StatusOr<T>. S and T are types that ValueType::Of takes.
template <typename S, typename T, typename Function>
Converter MakeConverter(Function function) {
  return [function = std::move(function)](const Value& value,
                                          const ResolvedContext& context) -> absl::StatusOr<Value> {
    const std::optional<S> source = internal::ValueTraits<S>::Unwrap(value);
    if (!source) return internal::WrongType(value, ValueType::Of<S>());
    absl::StatusOr<T> result;
    if constexpr (std::is_invocable_v<const Function&, const S&, const ResolvedContext&>) {
      result = function(*source, context);
    } else {
      result = function(*source);
    }
    if (!result.ok()) return result.status();
    return internal::ValueTraits<T>::Wrap(*std::move(result));
  };
}

// A Formatter from two functions as MakeConverter takes them: text to T, and T to text.
template <typename T, typename Parse, typename Print>
FormatterPtr MakeFormatter(Parse parse, Print print, const std::string& example = {}) {
  return internal::JoinConverters(ValueType::Of<T>(),
                                  MakeConverter<std::string, T>(std::move(parse)),
                                  MakeConverter<T, std::string>(std::move(print)), example);
}

}  // namespace protobind

#endif  // PROTOBIND_CONVERT_CONVERTER_H_
