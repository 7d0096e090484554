// Arithmetic, relations, membership and indexing.

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <type_traits>

#include "protobind/cel/internal/collections.h"
#include "protobind/cel/internal/equality.h"
#include "protobind/cel/internal/overloads.h"
#include "protobind/cel/internal/times.h"

namespace protobind::internal::cel {
namespace {

Val Overflow() { return Val::Error("integer overflow"); }

template <typename Integer>
Val Checked(bool overflowed, Integer value) {
  if (overflowed) return Overflow();
  if constexpr (std::is_signed_v<Integer>) {
    return Val::Int(value);
  } else {
    return Val::Uint(value);
  }
}

template <typename Integer, char kOperator>
Val IntegerArithmetic(const Call& call) {
  const auto a = static_cast<Integer>(call[0].integer);
  const auto b = static_cast<Integer>(call[1].integer);
  Integer result = 0;
  bool overflowed = false;
  if constexpr (kOperator == '+') {
    overflowed = __builtin_add_overflow(a, b, &result);
  } else if constexpr (kOperator == '-') {
    overflowed = __builtin_sub_overflow(a, b, &result);
  } else if constexpr (kOperator == '*') {
    overflowed = __builtin_mul_overflow(a, b, &result);
  } else {
    if (b == 0) return Val::Error("division by zero");
    overflowed = std::is_signed_v<Integer> && a == std::numeric_limits<Integer>::min() &&
                 b == static_cast<Integer>(-1);
    if (!overflowed) result = kOperator == '/' ? a / b : a % b;
  }
  return Checked(overflowed, result);
}

template <typename Operation>
Val DoubleArithmetic(const Call& call) {
  return Val::Double(Operation()(call[0].real, call[1].real));
}

template <Kind kResult, int kSign>
Val TimeArithmetic(const Call& call) {
  if (!call.frame.Charge(4)) return Exhausted();
  return CheckedTime(kResult, TotalNanos(call[0]) + kSign * TotalNanos(call[1]));
}

Val NegateInt(const Call& call) {
  const int64_t value = call[0].integer;
  return value == std::numeric_limits<int64_t>::min() ? Overflow() : Val::Int(-value);
}

Val JoinTexts(const Call& call) {
  const size_t size = size_t{call[0].size} + call[1].size;
  char* joined = call.frame.New<char>(size);
  if (joined == nullptr) return Exhausted();
  std::copy_n(call[1].chars, call[1].size, std::copy_n(call[0].chars, call[0].size, joined));
  return Val::Text(call[0].kind, {joined, size});
}

Val JoinLists(const Call& call) {
  const size_t size = size_t{call[0].size} + call[1].size;
  Val* joined = call.frame.New<Val>(size);
  if (joined == nullptr) return Exhausted();
  Val* next = joined;
  for (const Val list : {call[0], call[1]}) {
    for (size_t i = 0; i < list.size; ++i) *next++ = ElementAt(list, i, call.frame);
  }
  return MakeList(joined, size, call.frame);
}

template <unsigned kOrders>
Val Relate(const Call& call) {
  return Val::Bool((Compare(call[0], call[1], call.frame) & kOrders) != 0);
}

Val Equals(const Call& call) { return Equal(call[0], call[1], call.frame); }

Val Differs(const Call& call) {
  PROTOBIND_CEL_TRY(equal, Equals(call));
  return Val::Bool(equal.is_false());
}

Val InList(const Call& call) {
  Val found = Val::Bool(false);
  for (size_t i = 0; found.is_false() && i < call[1].size; ++i) {
    found = Equal(call[0], ElementAt(call[1], i, call.frame), call.frame);
  }
  return found;
}

Val InMap(const Call& call) { return Val::Bool(FindKey(call[1], call[0], call.frame).has_value()); }

Val IndexList(const Call& call) {
  const Val index = AsInteger(call[1]);
  if (index.kind == Kind::kDouble || index.natural() >= call[0].size) {
    return Val::Error("the list has no such index");
  }
  return ElementAt(call[0], index.natural(), call.frame);
}

Val IndexMap(const Call& call) { return MapValueOf(call[0], call[1], call.frame); }

Val Size(const Call& call) { return Val::Int(call[0].size); }

constexpr char kOrdered[] =
    "number number|string string|timestamp timestamp|duration duration|bytes bytes|bool bool";

constexpr Builtin kOperators[] = {
    {"!", "bool", "bool", [](const Call& call) { return Val::Bool(call[0].is_false()); }},
    {"-", "int", "int", NegateInt},
    {"-", "double", "double", [](const Call& call) { return Val::Double(-call[0].real); }},

    {"+", "int int", "int", IntegerArithmetic<int64_t, '+'>},
    {"-", "int int", "int", IntegerArithmetic<int64_t, '-'>},
    {"*", "int int", "int", IntegerArithmetic<int64_t, '*'>},
    {"/", "int int", "int", IntegerArithmetic<int64_t, '/'>},
    {"%", "int int", "int", IntegerArithmetic<int64_t, '%'>},
    {"+", "uint uint", "uint", IntegerArithmetic<uint64_t, '+'>},
    {"-", "uint uint", "uint", IntegerArithmetic<uint64_t, '-'>},
    {"*", "uint uint", "uint", IntegerArithmetic<uint64_t, '*'>},
    {"/", "uint uint", "uint", IntegerArithmetic<uint64_t, '/'>},
    {"%", "uint uint", "uint", IntegerArithmetic<uint64_t, '%'>},
    {"+", "double double", "double", DoubleArithmetic<std::plus<>>},
    {"-", "double double", "double", DoubleArithmetic<std::minus<>>},
    {"*", "double double", "double", DoubleArithmetic<std::multiplies<>>},
    {"/", "double double", "double", DoubleArithmetic<std::divides<>>},

    {"+", "timestamp duration", "timestamp", TimeArithmetic<Kind::kTimestamp, 1>},
    {"+", "duration timestamp", "timestamp", TimeArithmetic<Kind::kTimestamp, 1>},
    {"+", "duration duration", "duration", TimeArithmetic<Kind::kDuration, 1>},
    {"-", "timestamp duration", "timestamp", TimeArithmetic<Kind::kTimestamp, -1>},
    {"-", "timestamp timestamp", "duration", TimeArithmetic<Kind::kDuration, -1>},
    {"-", "duration duration", "duration", TimeArithmetic<Kind::kDuration, -1>},

    {"+", "string string", "string", JoinTexts},
    {"+", "bytes bytes", "bytes", JoinTexts},
    {"+", "list<T> list<T>", "list<T>", JoinLists},

    {"==", "T T|number number", "bool", Equals},
    {"!=", "T T|number number", "bool", Differs},
    {"<", kOrdered, "bool", Relate<kLess>},
    {"<=", kOrdered, "bool", Relate<kLess | kSame>},
    {">", kOrdered, "bool", Relate<kGreater>},
    {">=", kOrdered, "bool", Relate<kGreater | kSame>},

    {"in", "T list<T>|number list<number>", "bool", InList},
    {"in", "K map<K,V>|number map<number,V>", "bool", InMap},
    {"[]", "list<T> number", "T", IndexList},
    {"[]", "map<K,V> K|map<number,V> number", "V", IndexMap},
    {"size", "bytes|list<T>|map<K,V>", "int", Size},
    {".size", "bytes|list<T>|map<K,V>", "int", Size},
};

}  // namespace

absl::Span<const Builtin> Operators() { return kOperators; }

}  // namespace protobind::internal::cel
