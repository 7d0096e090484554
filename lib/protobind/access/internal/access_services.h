// What an Accessor uses of its Engine.

#ifndef PROTOBIND_ACCESS_INTERNAL_ACCESS_SERVICES_H_
#define PROTOBIND_ACCESS_INTERNAL_ACCESS_SERVICES_H_

#include "protobind/errors/limits.h"
#include "protobind/format/conversion_service.h"
#include "protobind/path/internal/key_resolver.h"
#include "protobind/v1/formats.pb.h"

namespace protobind::internal {

struct AccessServices {
  const KeyResolver& resolver;
  const ConversionService& conversions;
  const v1::GlobalFormats& formats;
  const Limits& limits;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_ACCESS_INTERNAL_ACCESS_SERVICES_H_
