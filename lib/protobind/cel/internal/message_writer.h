// Writes values into the message that an expression builds: the reverse of fields.h.

#ifndef PROTOBIND_CEL_INTERNAL_MESSAGE_WRITER_H_
#define PROTOBIND_CEL_INTERNAL_MESSAGE_WRITER_H_

#include "google/protobuf/message.h"
#include "protobind/cel/internal/frame.h"
#include "protobind/cel/internal/val.h"

namespace protobind::internal::cel {

// Gives an error, or else null. A null value leaves a field of a message type unset, unless the
// type can hold null.
Val WriteField(Val value, const pb::FieldDescriptor& field, pb::Message& message, Frame& frame);

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_MESSAGE_WRITER_H_
