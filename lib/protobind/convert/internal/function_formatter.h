// A Formatter made of two functions.

#ifndef PROTOBIND_CONVERT_INTERNAL_FUNCTION_FORMATTER_H_
#define PROTOBIND_CONVERT_INTERNAL_FUNCTION_FORMATTER_H_

#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "protobind/convert/formatter.h"

namespace protobind::internal {

class FunctionFormatter final : public Formatter {
 public:
  using Parser = std::function<absl::StatusOr<Value>(absl::string_view, const ResolvedContext&)>;
  using Printer = std::function<absl::StatusOr<std::string>(const Value&, const ResolvedContext&)>;

  FunctionFormatter(Parser parse, Printer print, std::string example, bool whole = false)
      : parse_(std::move(parse)),
        print_(std::move(print)),
        example_(std::move(example)),
        whole_(whole) {}

  absl::StatusOr<Value> Parse(absl::string_view text,
                              const ResolvedContext& context) const override {
    return parse_(text, context);
  }
  absl::StatusOr<std::string> Print(const Value& value,
                                    const ResolvedContext& context) const override {
    return print_(value, context);
  }
  std::string Example(const ResolvedContext& /*context*/) const override { return example_; }
  bool whole() const override { return whole_; }

 private:
  Parser parse_;
  Printer print_;
  std::string example_;
  bool whole_;
};

// From functions that need no context.
template <typename Parse, typename Print>
FormatterPtr ContextFreeFormatter(Parse parse, Print print, std::string example) {
  return std::make_shared<FunctionFormatter>(
      [parse](absl::string_view text, const ResolvedContext&) { return parse(text); },
      [print](const Value& value, const ResolvedContext&) { return print(value); },
      std::move(example));
}

}  // namespace protobind::internal

#endif  // PROTOBIND_CONVERT_INTERNAL_FUNCTION_FORMATTER_H_
