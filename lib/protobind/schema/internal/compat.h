// What differs between the supported versions of protobuf. No other file asks for a version.

#ifndef PROTOBIND_SCHEMA_INTERNAL_COMPAT_H_
#define PROTOBIND_SCHEMA_INTERNAL_COMPAT_H_

#include "google/protobuf/descriptor.h"
#include "google/protobuf/stubs/common.h"

// The iterator that only reads a map, and the member of Reflection that makes one.
#if GOOGLE_PROTOBUF_VERSION >= 6032000
#define PROTOBIND_MAP_READER ConstMapIterator
#define PROTOBIND_MAP_BEGIN ConstMapBegin
#else
#define PROTOBIND_MAP_READER MapIterator
#define PROTOBIND_MAP_BEGIN MapBegin
#endif

namespace protobind::internal {

// Whether protobuf's parser keeps a number that this enum field does not define as an unknown
// field, and leaves the field as it was.
inline bool HasClosedEnum(const google::protobuf::FieldDescriptor& field) {
  if (field.enum_type() == nullptr) return false;
#if GOOGLE_PROTOBUF_VERSION >= 4023000
  return field.legacy_enum_field_treated_as_closed();
#else
  return field.file()->syntax() != google::protobuf::FileDescriptor::SYNTAX_PROTO3;
#endif
}

// Whether protobuf's parser refuses a value of this field that is not UTF-8.
inline bool RequiresUtf8(const google::protobuf::FieldDescriptor& field) {
#if GOOGLE_PROTOBUF_VERSION >= 4023000
  return field.requires_utf8_validation();
#else
  return field.type() == google::protobuf::FieldDescriptor::TYPE_STRING &&
         field.file()->syntax() == google::protobuf::FileDescriptor::SYNTAX_PROTO3;
#endif
}

}  // namespace protobind::internal

#endif  // PROTOBIND_SCHEMA_INTERNAL_COMPAT_H_
