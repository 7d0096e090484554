// Runs the stages of Bind, then validation.

#ifndef PROTOBIND_BIND_INTERNAL_BINDER_H_
#define PROTOBIND_BIND_INTERNAL_BINDER_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "protobind/bind/internal/binding_book.h"
#include "protobind/bind/options.h"
#include "protobind/errors/internal/catalog.h"
#include "protobind/errors/limits.h"
#include "protobind/errors/report.h"
#include "protobind/input/pairs.h"

namespace protobind::internal {

struct BindCall {
  const BindingBook& book;
  const std::shared_ptr<const Catalog>& catalog;
  const Limits& limits;
  // The engine's.
  const std::vector<Listener>& listeners;
  const TypeBinding& type;
  const BindOptions& options;
  const ResolvedContext& context;
};

// Binds onto `message`, or else into `bytes`: exactly one is not null. The type has no schema
// error.
absl::Status BindPairs(const Pairs& pairs, const BindCall& call, pb::Message* message,
                       std::string* bytes, Report& report);

}  // namespace protobind::internal

#endif  // PROTOBIND_BIND_INTERNAL_BINDER_H_
