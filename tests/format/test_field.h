// A field declared in a test's own text, in a pool of its own, so that its messages are dynamic.

#ifndef PROTOBIND_TESTS_FORMAT_TEST_FIELD_H_
#define PROTOBIND_TESTS_FORMAT_TEST_FIELD_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/descriptor_database.h"
#include "protobind/format/conversion_service.h"
#include "protobind/format/internal/field_format.h"

namespace protobind::test {

// The definitions of a proto3 file of the package "t" that imports the options and the well-known
// types. It aborts if they are wrong.
class TestSchema {
 public:
  explicit TestSchema(absl::string_view definitions);

  const google::protobuf::Descriptor& message(const std::string& name) const;
  const google::protobuf::FieldDescriptor& field(const std::string& name) const;
  ValueType type(const std::string& field_name) const { return ValueType::Of(field(field_name)); }

 private:
  google::protobuf::SimpleDescriptorDatabase own_;
  google::protobuf::DescriptorPoolDatabase linked_;
  google::protobuf::MergedDescriptorDatabase all_;
  google::protobuf::DescriptorPool pool_;
};

// "LOCALE" or "LOCALE@ZONE". The present is 2025-06-15.
Context At(absl::string_view place);

// A value as text in its default form, "unset", or "mismatch" for text or a value that is refused.
// Any other failure is its status.
std::string Show(const absl::StatusOr<Value>& value);

class TestField {
 public:
  // `type` may be "repeated T" or "map<K, V>". It may name the enums Priority and Version,
  // the message Place, and a well-known type by its short name.
  explicit TestField(absl::string_view type, absl::string_view format = "",
                     const ConversionService::Builder& conversions = {});

  absl::StatusOr<internal::FieldFormat> Format() const;
  absl::StatusOr<Value> Parse(absl::string_view text, const Context& context = At("")) const;
  absl::StatusOr<std::string> Print(const Value& value, const Context& context = At("")) const;
  std::string Example(const Context& context) const;
  // The value that has this text in the type's default form.
  Value Plain(absl::string_view text) const;

  const ValueType& type() const { return type_; }

 private:
  TestSchema schema_;
  ConversionService conversions_;
  ValueType type_;
};

}  // namespace protobind::test

#endif  // PROTOBIND_TESTS_FORMAT_TEST_FIELD_H_
