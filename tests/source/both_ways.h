// Validates bytes in two ways that must agree: as they are, and after protobuf has parsed them.

#ifndef PROTOBIND_TESTS_SOURCE_BOTH_WAYS_H_
#define PROTOBIND_TESTS_SOURCE_BOTH_WAYS_H_

#include <string>
#include <vector>

#include "protobind/engine.h"

namespace protobind::test {

// Engines for Modern and Classic, whose rules make their reports show every value that they read:
// one for checks, one for expressions and one for an application's own code.
std::vector<Engine> RevealingEngines();

// All that a caller can see.
std::string Everything(const absl::StatusOr<Report>& report);

struct BothWays {
  // INVALID_ARGUMENT alone, if the bytes are malformed.
  std::string parsed;
  std::string unparsed;
};

BothWays ValidateBothWays(const Engine& engine, const google::protobuf::Message& prototype,
                          const std::string& bytes, const ValidateOptions& options = {});

}  // namespace protobind::test

#endif  // PROTOBIND_TESTS_SOURCE_BOTH_WAYS_H_
