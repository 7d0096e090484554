// Settles the checks that did not plainly pass, and records their violations.

#ifndef PROTOBIND_VALIDATE_INTERNAL_JUDGE_H_
#define PROTOBIND_VALIDATE_INTERNAL_JUDGE_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "protobind/errors/internal/collector.h"
#include "protobind/errors/limits.h"
#include "protobind/path/internal/location.h"
#include "protobind/validate/internal/rule_book.h"
#include "protobind/validate/options.h"

namespace protobind::internal {

struct ValidationCall {
  const RuleBook& book;
  const Limits& limits;
  const ValidateOptions& options;
  const ResolvedContext& context;
  Collector& collector;
};

// The path so far, as a chain through the call stack. It is spelled out only for a violation.
struct Trail {
  const Trail* parent;
  PathStep step;
};

FieldPath PathOf(const Trail* trail);

// What a check was run on.
struct Subject {
  Location location;  // With no field for a whole message.
  const Trail* trail;
  // Null unless it is one value.
  const ValueReader* reader = nullptr;
  const pb::OneofDescriptor* oneof = nullptr;
  bool for_key = false;
};

// For a check that Passes did not pass: runs it if it is one of those that Passes leaves open, and
// records a violation unless it holds. `budget` is what is left for expressions.
absl::Status Judge(const Check& check, const ValueView& value, const Subject& subject,
                   const ValidationCall& call, int64_t& budget);

}  // namespace protobind::internal

#endif  // PROTOBIND_VALIDATE_INTERNAL_JUDGE_H_
