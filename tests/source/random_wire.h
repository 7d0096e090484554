// Seeded wire bytes that no serializer would write, but that are mostly well formed.

#ifndef PROTOBIND_TESTS_SOURCE_RANDOM_WIRE_H_
#define PROTOBIND_TESTS_SOURCE_RANDOM_WIRE_H_

#include <random>
#include <string>

#include "google/protobuf/descriptor.h"

namespace protobind::test {

// Fields come in any order and more than once, in both packings, with other wire types, in longer
// varints than they need, and between unknown ones.
std::string RandomWire(const google::protobuf::Descriptor& type, std::mt19937& random,
                       int depth = 0);

// Cuts the bytes short, or changes, adds or removes one.
std::string Damage(std::string bytes, std::mt19937& random);

}  // namespace protobind::test

#endif  // PROTOBIND_TESTS_SOURCE_RANDOM_WIRE_H_
