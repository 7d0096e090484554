// Spells a violation's place as the keys of a message bundle do.

#ifndef PROTOBIND_ERRORS_INTERNAL_CODE_QUERY_H_
#define PROTOBIND_ERRORS_INTERNAL_CODE_QUERY_H_

#include "protobind/errors/codes.h"
#include "protobind/errors/internal/violation_data.h"

namespace protobind::internal {

enum class Spelling { kJson, kProto };

CodeQuery MakeCodeQuery(const ViolationData& violation, Spelling spelling);

}  // namespace protobind::internal

#endif  // PROTOBIND_ERRORS_INTERNAL_CODE_QUERY_H_
