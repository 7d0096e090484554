// A workload's schema with one rule in place of its own, to show what that kind of rule costs.

#ifndef PROTOBIND_BENCH_RULED_COPY_H_
#define PROTOBIND_BENCH_RULED_COPY_H_

#include <memory>
#include <string>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/dynamic_message.h"
#include "google/protobuf/message.h"

namespace protobind::bench {

// One constraint, as a standard rule and in CEL. In each, $0 is a bound and $1 the field's name.
struct RuleKind {
  const char* name;
  enum { kIntegers, kStrings, kStringLists } fields;
  const char* standard;
  const char* expression;
  // Every valid sample keeps the first bound, and some break the second.
  const char* loose;
  const char* strict;
  bool on_message = false;  // The expression is the message's rule, and not the field's.
};

class RuledCopy {
 public:
  // Puts the rule on each field of its kind in the type's file.
  RuledCopy(const google::protobuf::Descriptor& type, const RuleKind& kind, bool in_cel,
            const char* bound);

  // The same values in a message of the copy's type. It must not outlive this object.
  std::unique_ptr<google::protobuf::Message> Convert(const google::protobuf::Message& message);

 private:
  google::protobuf::DescriptorPool pool_;
  google::protobuf::DynamicMessageFactory factory_;
};

}  // namespace protobind::bench

#endif  // PROTOBIND_BENCH_RULED_COPY_H_
