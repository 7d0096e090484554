// Between an expression's values and those of the application's functions. In both directions it is
// an error if the value is not of `type` throughout.

#ifndef PROTOBIND_CEL_INTERNAL_VALUE_EXCHANGE_H_
#define PROTOBIND_CEL_INTERNAL_VALUE_EXCHANGE_H_

#include "protobind/cel/internal/frame.h"
#include "protobind/cel/internal/type.h"
#include "protobind/cel/internal/val.h"
#include "protobind/convert/value.h"

namespace protobind::internal::cel {

// Gives an error, or else null. `out` may borrow from the frame and from its messages.
Val Export(Val value, const Type& type, Frame& frame, Value& out);

// The result does not depend on `value`, unless that borrows a message.
Val Import(const Value& value, const Type& type, Frame& frame);

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_VALUE_EXCHANGE_H_
