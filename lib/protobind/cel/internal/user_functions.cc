#include "protobind/cel/internal/user_functions.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "protobind/cel/internal/fields.h"
#include "protobind/cel/internal/lexer.h"
#include "protobind/cel/internal/parser.h"
#include "protobind/cel/internal/value_exchange.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal::cel {
namespace {

struct Binding {
  const CelFunction* function;
  std::vector<Type> parameters;
  Type result;
};

Val CallUserFunction(const Call& call) {
  const auto& binding = *static_cast<const Binding*>(call.data);
  const CelFunction& function = *binding.function;
  if (!call.frame.Charge(static_cast<size_t>(function.cost))) return Exhausted();
  Value arguments[kMaxParameters];
  for (size_t i = 0; i < call.count; ++i) {
    PROTOBIND_CEL_TRY(exported, Export(call[i], binding.parameters[i], call.frame, arguments[i]));
  }
  const absl::StatusOr<Value> result = function.body(absl::MakeConstSpan(arguments, call.count));
  if (result.ok()) return Import(*result, binding.result, call.frame);
  return call.frame.CopyError(absl::StrCat(
      function.name, "() failed: ", EscapeControls(Excerpt(result.status().message(), 200))));
}

// Whether a Value can be of this type.
bool IsExchangeable(const Type& type) {
  if (type.form != Type::kExact) return type.form == Type::kDyn;
  if (type.kind == Kind::kType || type.kind == Kind::kNull) return false;
  if (absl::StartsWith(type.name, "google.protobuf.")) {
    const pb::Descriptor* message = Schema().FindMessage(type.name);
    return message == nullptr || ShapeOf(*message) == Shape::kMessage;
  }
  return std::all_of(type.parameters.begin(), type.parameters.end(), IsExchangeable);
}

absl::Status Malformed(const CelFunction& function, absl::string_view cause) {
  return absl::InvalidArgumentError(
      absl::StrCat("the CEL function ", Quote(function.name), " ", cause));
}

absl::StatusOr<Type> TypeIn(const CelFunction& function, absl::string_view text) {
  std::optional<Type> type = Type::Parse(text);
  if (type && IsExchangeable(*type)) return *std::move(type);
  return Malformed(
      function,
      absl::StrCat(
          "names the type ", Quote(text),
          "; use bool, int, uint, double, string, bytes, dyn, list<T>, map<K, V> or a message"));
}

bool HasCallableName(const CelFunction& function) {
  const absl::string_view name = function.name;
  if (!IsQualifiedName(name)) return false;
  if (!function.member) return !IsReserved(name.substr(0, name.find('.'))) && !IsMacroName(name);
  return !absl::StrContains(name, '.') && name != "in" && !IsMacroName(absl::StrCat(".", name));
}

absl::StatusOr<Overload> Declare(const CelFunction& function) {
  if (!HasCallableName(function)) return Malformed(function, "has a malformed or reserved name");
  if (!function.body) return Malformed(function, "has no body");
  if (function.cost < 0) return Malformed(function, "has a negative cost");
  if (function.member && function.parameters.empty()) {
    return Malformed(function, "is a member, but has no parameter for its receiver");
  }
  if (function.parameters.size() > kMaxParameters) {
    return Malformed(function, absl::StrCat("has more than ", kMaxParameters, " parameters"));
  }
  auto binding = std::make_shared<Binding>();
  binding->function = &function;
  for (const std::string& parameter : function.parameters) {
    PROTOBIND_ASSIGN_OR_RETURN(binding->parameters.emplace_back(), TypeIn(function, parameter));
  }
  PROTOBIND_ASSIGN_OR_RETURN(binding->result, TypeIn(function, function.result));
  Overload overload((function.member ? "." : "") + function.name, binding->parameters,
                    binding->result, CallUserFunction);
  overload.data = std::move(binding);
  overload.pure = false;
  return overload;
}

// Evaluation tells overloads apart by kinds and message types, and not by what a list holds.
bool Clash(const Overload& a, const Overload& b) {
  const auto overlap = [](const Type& x, const Type& y) {
    if (x.is(Kind::kMessage) && y.is(Kind::kMessage)) return x.name == y.name;
    return (x.KindBits() & y.KindBits()) != 0;
  };
  return a.name == b.name && std::equal(a.parameters.begin(), a.parameters.end(),
                                        b.parameters.begin(), b.parameters.end(), overlap);
}

std::string Describe(const Overload& overload) {
  std::vector<std::string> types;
  for (const Type& parameter : overload.parameters) types.push_back(parameter.ToString());
  return DescribeCall(overload.name, types);
}

}  // namespace

absl::StatusOr<std::vector<Overload>> DeclareFunctions(absl::Span<const CelFunction> functions) {
  std::vector<Overload> overloads;
  for (const CelFunction& function : functions) {
    PROTOBIND_ASSIGN_OR_RETURN(Overload overload, Declare(function));
    overloads.push_back(std::move(overload));
  }
  return overloads;
}

absl::Status CheckNoClash(absl::Span<const Overload> overloads) {
  for (size_t i = 0; i < overloads.size(); ++i) {
    for (const auto others : {BuiltinsNamed(overloads[i].name), overloads.first(i)}) {
      for (const Overload& other : others) {
        if (!Clash(overloads[i], other)) continue;
        return absl::InvalidArgumentError(absl::StrCat("the CEL function ", Describe(overloads[i]),
                                                       " clashes with ", Describe(other)));
      }
    }
  }
  return absl::OkStatus();
}

}  // namespace protobind::internal::cel
