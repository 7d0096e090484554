// Seeded random values for the property tests.

#ifndef PROTOBIND_TESTS_BIND_RANDOM_MESSAGE_H_
#define PROTOBIND_TESTS_BIND_RANDOM_MESSAGE_H_

#include <random>
#include <vector>

#include "kitchen.pb.h"

namespace protobind::test {

template <typename T>
T Pick(const std::vector<T>& choices, std::mt19937& random) {
  return choices[random() % choices.size()];
}

// Sets some fields to values that their formats can hold whole.
void FillRandomly(::tests::bind::Kitchen& kitchen, std::mt19937& random, int depth = 0);

}  // namespace protobind::test

#endif  // PROTOBIND_TESTS_BIND_RANDOM_MESSAGE_H_
