#include "protobind/validate/internal/method_groups.h"

#include "protobind/schema/internal/schema_error.h"
#include "protobind/v1/options.pb.h"

namespace protobind::internal {

std::vector<std::string> CheckMethodGroups(const RuleBook& book, const MessagePlan& plan) {
  std::vector<std::string> errors;
  const pb::FileDescriptor& file = *plan.type->file();
  for (int i = 0; i < file.service_count(); ++i) {
    for (int j = 0; j < file.service(i)->method_count(); ++j) {
      const pb::MethodDescriptor& method = *file.service(i)->method(j);
      const auto& groups = method.options().GetExtension(v1::method).groups();
      if (method.input_type() != plan.type || groups.empty()) continue;
      const absl::Status status = book.CheckGroups(plan, {groups.begin(), groups.end()});
      if (!status.ok()) errors.push_back(SchemaError(file, method, status.message()));
    }
  }
  return errors;
}

}  // namespace protobind::internal
