// Seeded random messages of any type, for the property tests of ProtoJSON.

#ifndef PROTOBIND_TESTS_JSON_RANDOM_MESSAGE_H_
#define PROTOBIND_TESTS_JSON_RANDOM_MESSAGE_H_

#include <random>

#include "google/protobuf/message.h"

namespace protobind::test {

// Sets some fields of a generated message, and of the messages in it, to values that JSON can hold.
// An Any gets a well-known type or the type of `message`.
void FillAnyType(google::protobuf::Message& message, std::mt19937& random);

}  // namespace protobind::test

#endif  // PROTOBIND_TESTS_JSON_RANDOM_MESSAGE_H_
