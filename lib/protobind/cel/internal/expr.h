// The syntax tree. The parser builds it, and the checker resolves it in place.

#ifndef PROTOBIND_CEL_INTERNAL_EXPR_H_
#define PROTOBIND_CEL_INTERNAL_EXPR_H_

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "protobind/cel/internal/overloads.h"
#include "protobind/cel/internal/type.h"
#include "protobind/cel/internal/val.h"

namespace protobind::internal::cel {

struct Expr {
  enum Form {
    kLiteral,      // `literal`; its text, if it has any, is `name`.
    kName,         // `name`, which may start with a dot. Once checked, the variable in `slot`.
    kSelect,       // operands[0].name
    kHas,          // has(operands[0].name)
    kCall,         // A member function's `name` starts with a dot, and its receiver comes first.
    kAnd,          // Two operands or more.
    kOr,           // Likewise.
    kConditional,  // operands[0] ? operands[1] : operands[2]
    kList,
    kMap,      // Keys and values alternate.
    kMessage,  // Of the type `name`. Each operand is a kField.
    kField,    // name: operands[0]
    // Macros. operands[0] is the range, and `name` the variable, which is in `slot`.
    kAll,
    kExists,
    kExistsOne,
    kFilter,
    kTransform,  // map(). A filter may come before the last operand.
  };

  bool is_macro() const { return form >= kAll; }

  Form form = kLiteral;
  size_t offset = 0;
  int height = 1;
  std::string name;
  bool rooted = false;  // A global function whose name was written with a leading dot.
  Val literal = Val::Null();
  std::vector<std::unique_ptr<Expr>> operands;

  // What the checker finds.
  Type type;
  int slot = -1;
  const pb::FieldDescriptor* field = nullptr;
  const pb::Descriptor* message = nullptr;
  std::vector<const Overload*> overloads;
};

}  // namespace protobind::internal::cel

#endif  // PROTOBIND_CEL_INTERNAL_EXPR_H_
