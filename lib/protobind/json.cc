#include "protobind/json.h"

#include <algorithm>

#include "protobind/errors/internal/limit_errors.h"
#include "protobind/json/internal/printer.h"
#include "protobind/json/internal/reader.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind {
namespace {

size_t MaxDepth(const JsonOptions& options) {
  return std::min(options.limits.max_depth, internal::kHighestJsonDepth);
}

}  // namespace

absl::StatusOr<std::string> JsonToBytes(absl::string_view json,
                                        const google::protobuf::Descriptor& type,
                                        const JsonOptions& options) {
  PROTOBIND_RETURN_IF_ERROR(internal::CheckInputSize(json.size(), options.limits));
  return internal::ReadProtoJson(json, type, {MaxDepth(options)});
}

absl::StatusOr<std::string> BytesToJson(absl::string_view bytes,
                                        const google::protobuf::Descriptor& type,
                                        const JsonOptions& options) {
  PROTOBIND_RETURN_IF_ERROR(internal::CheckInputSize(bytes.size(), options.limits));
  return internal::PrintProtoJson(bytes, type, MaxDepth(options));
}

}  // namespace protobind
