// The low three bits of a tag on protobuf's wire. Its own names for them are internal.

#ifndef PROTOBIND_SCHEMA_INTERNAL_WIRE_TYPE_H_
#define PROTOBIND_SCHEMA_INTERNAL_WIRE_TYPE_H_

#include <cstdint>

namespace protobind::internal {

enum WireType : uint32_t { kVarint, kFixed64, kLength, kStartGroup, kEndGroup, kFixed32 };

}  // namespace protobind::internal

#endif  // PROTOBIND_SCHEMA_INTERNAL_WIRE_TYPE_H_
