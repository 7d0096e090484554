// What each fuzz target defines, and how it reports a broken invariant.

#ifndef PROTOBIND_TESTS_FUZZ_TARGET_H_
#define PROTOBIND_TESTS_FUZZ_TARGET_H_

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <iostream>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

namespace protobind::fuzz {

inline void Require(bool invariant, const char* what) {
  if (invariant) return;
  std::cerr << "broken: " << what << '\n';
  std::abort();
}

}  // namespace protobind::fuzz

#endif  // PROTOBIND_TESTS_FUZZ_TARGET_H_
