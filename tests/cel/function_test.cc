#include "protobind/cel/function.h"

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/cel/rules.h"

namespace protobind::internal {
namespace {

using ::testing::HasSubstr;

CelFunction Echo(std::string name, std::vector<std::string> parameters, std::string result) {
  CelFunction function;
  function.name = std::move(name);
  function.parameters = std::move(parameters);
  function.result = std::move(result);
  function.body = [](absl::Span<const Value> arguments) { return arguments[0]; };
  return function;
}

std::vector<CelFunction> Functions() {
  const CelFunction is_sku = CelFunction::Member(
      "isSku", [](absl::string_view text) { return absl::StartsWith(text, "SKU-"); });
  CelFunction costly = CelFunction::Global("costly", [] { return true; });
  costly.cost = kDefaultBudget;
  return {
      is_sku,
      costly,
      CelFunction::Global("acme.half",
                          [](int64_t n) -> absl::StatusOr<int64_t> {
                            if (n % 2 != 0) return absl::InvalidArgumentError("odd");
                            return n / 2;
                          }),
      CelFunction::Global("acme.half", [](double x) { return x / 2; }),
      CelFunction::Global("cel_test.isNull", [](const Value& value) { return !value.has_value(); }),
      Echo("same", {"dyn"}, "dyn"),
      Echo("table", {"map<string, list<uint>>"}, "map<string, list<uint>>"),
      Echo("typed", {"cel_test.Subject"}, "cel_test.Subject"),
      Echo("typed", {"cel_test.Booking"}, "cel_test.Booking"),
      Echo("typed", {"google.protobuf.Timestamp"}, "google.protobuf.Timestamp"),
      Echo("liar", {"int"}, "bool"),
  };
}

TEST(FunctionTest, IsCalledWithItsDeclaredTypes) {
  const std::vector<CelFunction> functions = Functions();
  ASSERT_EQ(CheckCelFunctions(functions), absl::OkStatus());
  const Example examples[] = {
      {"this.name.isSku() && !'x'.isSku()", "true"},
      {"acme.half(4) == 2 && acme.half(dyn(1.0)) == 0.5 && isNull(this.limit)", "true"},
      {"[null, true, 1u, b'a', this, this.wait, {1: [2.0]}].all(x, same(x) == x)", "true"},
      {"table({'a': [1u]}).a[0] == 1u && typed(this).name == 'SKU-1' && typed(now) == now", "true"},
      {"typed(dyn(Booking{guests: 2})).guests == 2", "true"},
      {"acme.half(3) == 1", "error: column 6: acme.half() failed: odd"},
      {"this.start.isSku()", "mistake: column 12: no overload for int.isSku()"},
      {"dyn(1).isSku()", "error: column 8: no overload for int.isSku()"},
      {"table({'a': [1u, 2]}) == {}",
       "error: column 1: an argument does not have its declared type"},
      {"liar(1)", "error: column 1: a function's result does not have its declared type"},
      {"costly()", "exhausted"},
  };
  for (const auto& [source, outcome] : examples) {
    EXPECT_EQ(Outcome(source, SubjectOf("name: 'SKU-1'"), functions), outcome) << source;
  }
}

TEST(FunctionTest, IsCalledAtEachEvaluationEvenWithConstants) {
  int64_t calls = 0;
  const CelFunction next = CelFunction::Global("next", [&calls] { return ++calls; });
  EXPECT_EQ(Outcome("[0, 0].map(x, next()) == [1, 2]", cel_test::Subject(), {next}), "true");
  EXPECT_EQ(calls, 2);
}

TEST(FunctionTest, AMalformedOrClashingOneIsRefused) {
  CelFunction no_body = Echo("f", {}, "bool");
  no_body.body = nullptr;
  const std::pair<std::vector<CelFunction>, std::string> cases[] = {
      {{Echo("", {}, "bool")}, "malformed or reserved name"},
      {{Echo("has", {"int"}, "bool")}, "malformed or reserved name"},
      {{CelFunction::Member("a.b", [](bool b) { return b; })}, "malformed or reserved name"},
      {{CelFunction::Member("f", [] { return true; })}, "no parameter for its receiver"},
      {{no_body}, "has no body"},
      {{Echo("f", {"int64"}, "bool")}, "names the type \"int64\""},
      {{Echo("f", {}, "list<int")}, "names the type \"list<int\""},
      {{Echo("f", {"list<T>"}, "bool")}, "names the type \"list<T>\""},
      {{Echo("f", {"google.protobuf.Int32Value"}, "bool")}, "names the type"},
      {{Echo("f", std::vector<std::string>(9, "int"), "bool")}, "more than 8 parameters"},
      {{Echo("size", {"string"}, "int")}, "size(string) clashes with size(string)"},
      {{Echo("f", {"list<int>"}, "int"), Echo("f", {"list<bool>"}, "int")},
       "f(list<bool>) clashes with f(list<int>)"},
  };
  for (const auto& [functions, cause] : cases) {
    EXPECT_THAT(std::string(CheckCelFunctions(functions).message()), HasSubstr(cause));
  }
}

}  // namespace
}  // namespace protobind::internal
