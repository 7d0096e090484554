// The registry of converters and formatters: Spring's FormattingConversionService. Give one to an
// Engine or to a single call, or use it on its own. docs/conversions.md shows each extension point.
//
// A ConversionService is immutable and thread-safe, and its copies share one state. It owns what
// was registered. The descriptors that it is given must outlive it, and it must outlive the dynamic
// messages that it makes. A Builder is not thread-safe.

#ifndef PROTOBIND_FORMAT_CONVERSION_SERVICE_H_
#define PROTOBIND_FORMAT_CONVERSION_SERVICE_H_

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"
#include "protobind/convert/converter.h"
#include "protobind/convert/formatter.h"
#include "protobind/convert/value.h"
#include "protobind/convert/value_type.h"
#include "protobind/text/context.h"

namespace protobind {
namespace internal {
class Registry;
struct Registrations;
}  // namespace internal

class ConversionService {
 public:
  class Builder;

  // The built-in conversions and formats alone.
  ConversionService();
  // A move copies, so that no service is ever left unusable.
  ConversionService(const ConversionService&) = default;
  ConversionService& operator=(const ConversionService&) = default;

  // Whether a conversion exists. It may still refuse a particular value.
  bool CanConvert(const ValueType& source, const ValueType& target) const;

  // Lists and maps go element by element. Text follows the format of the other type's field, if it
  // has one. An empty Value, and blank text for a type other than string or bytes, give an empty
  // Value. A value that does not fit, or a pair of types with no conversion, is INVALID_ARGUMENT or
  // OUT_OF_RANGE; a user's converter chooses its own code.
  absl::StatusOr<Value> Convert(const Value& value, const ValueType& target,
                                const Context& context = {}) const;
  // As above, for a value that is from a field, whose format or options then count too.
  absl::StatusOr<Value> Convert(const Value& value, const ValueType& source,
                                const ValueType& target, const Context& context) const;
  // T is a type that ValueType::Of takes. An empty result is INVALID_ARGUMENT.
  template <typename T>
  absl::StatusOr<T> Convert(const Value& value, const Context& context = {}) const {
    const absl::StatusOr<Value> converted = Convert(value, ValueType::Of<T>(), context);
    if (!converted.ok()) return converted.status();
    std::optional<T> result = internal::ValueTraits<T>::Unwrap(*converted);
    if (!result) return absl::InvalidArgumentError("there is no value");
    return *std::move(result);
  }

 private:
  friend class internal::Registry;
  explicit ConversionService(std::shared_ptr<const internal::Registry> registry);

  std::shared_ptr<const internal::Registry> registry_;
};

// The most specific registration wins: a path; a field; an option or a `custom` name; a condition;
// a type; a family; a global format; the built-in form. Among equals, the last one added wins.
//
// A converter from string is a parser, and one to string a printer, so Bind and Print use them.
class ConversionService::Builder {
 public:
  // A formatter factory runs once for a field. `type` is that of one value, and knows the field. An
  // error says that the field's declaration is wrong; null leaves the field to others.
  using FormatterFactory = std::function<absl::StatusOr<FormatterPtr>(const ValueType& type)>;
  using NamedFormatterFactory = std::function<absl::StatusOr<FormatterPtr>(
      const ValueType& type, const std::map<std::string, std::string>& arguments)>;
  using OptionFormatterFactory =
      std::function<absl::StatusOr<FormatterPtr>(const ValueType& type, const Value& option)>;
  using Module = std::function<void(Builder&)>;

  Builder();
  Builder(const Builder& other);
  Builder& operator=(const Builder& other);
  ~Builder();

  // For one pair of types. `function` is as MakeConverter takes it.
  template <typename S, typename T, typename Function>
  Builder& AddConverter(Function function) {
    return AddConverter(ValueType::Of<S>(), ValueType::Of<T>(),
                        MakeConverter<S, T>(std::move(function)));
  }
  Builder& AddConverter(ValueType source, ValueType target, Converter converter);

  // For two families of types, such as string and all enums.
  Builder& AddConverterFactory(ValueType::Kind source, ValueType::Kind target,
                               ConverterFactory factory);
  Builder& AddGenericConverter(ValueType::Kind source, ValueType::Kind target,
                               GenericConverter converter, ConverterCondition condition = nullptr);

  // From text, for one field of `message`, wherever that message is. T is the type of the field or
  // of one of its elements.
  template <typename T, typename Function>
  Builder& AddFieldConverter(const google::protobuf::Descriptor& message, absl::string_view field,
                             Function function) {
    return AddFieldConverter(message, field, ValueType::Of<T>(),
                             MakeConverter<std::string, T>(std::move(function)));
  }
  Builder& AddFieldConverter(const google::protobuf::Descriptor& message, absl::string_view field,
                             ValueType target, Converter converter);

  // From text, for one path from `root`, such as "items[0].sku". Where the path leaves a subscript
  // out, it covers each element. T is the type of one value.
  template <typename T, typename Function>
  Builder& AddPathConverter(const google::protobuf::Descriptor& root, absl::string_view path,
                            Function function) {
    return AddPathConverter(root, path, ValueType::Of<T>(),
                            MakeConverter<std::string, T>(std::move(function)));
  }
  Builder& AddPathConverter(const google::protobuf::Descriptor& root, absl::string_view path,
                            const ValueType& target, Converter converter);

  // For a type, a family, a field and a path, as above.
  Builder& AddFormatter(ValueType type, FormatterPtr formatter);
  Builder& AddFormatterFactory(ValueType::Kind family, FormatterFactory factory);
  Builder& AddFieldFormatter(const google::protobuf::Descriptor& message, absl::string_view field,
                             FormatterPtr formatter);
  Builder& AddPathFormatter(const google::protobuf::Descriptor& root, absl::string_view path,
                            FormatterPtr formatter);

  // For the fields whose format is {custom: {name: NAME}}. The first form takes no arguments.
  Builder& AddNamedFormatter(std::string name, FormatterPtr formatter);
  Builder& AddNamedFormatter(std::string name, NamedFormatterFactory factory);

  // For the fields that set an option of your own, given by its full name.
  Builder& AddOptionFormatter(std::string option, OptionFormatterFactory factory);

  // Turns on the named format "file_content": the text is the relative path of a regular file in
  // `folder`, and the value is its content. A path with `..` or a symbolic link in it is refused.
  Builder& AllowFileContent(const std::string& folder, size_t max_bytes = size_t{1} << 20);

  // Runs `module`, which registers several things.
  Builder& AddModule(const Module& module);

  // The first registration that was wrong, such as a path that names no field, is the error.
  absl::StatusOr<ConversionService> Build() const;

 private:
  friend class internal::Registry;

  std::unique_ptr<internal::Registrations> registrations_;
};

}  // namespace protobind

#endif  // PROTOBIND_FORMAT_CONVERSION_SERVICE_H_
