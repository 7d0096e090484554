// Times protobind beside hand-written code. Each case first checks its own result.

#include <algorithm>
#include <cstdlib>
#include <new>
#include <random>

#include "absl/strings/str_cat.h"
#include "bench/hand_written.h"
#include "benchmark/benchmark.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/message_differencer.h"
#include "order_buf.pb.h"
#include "protobind/engine.h"
#include "rules.pb.h"

namespace {

thread_local size_t allocations = 0;

}  // namespace

// Replaced in order to count. They are not inlined, or the compiler would see free follow new.
__attribute__((noinline)) void* operator new(size_t size) {
  ++allocations;
  void* memory = std::malloc(size);
  if (memory == nullptr) std::abort();
  return memory;
}
__attribute__((noinline)) void operator delete(void* memory) noexcept { std::free(memory); }
__attribute__((noinline)) void operator delete(void* memory, size_t /*size*/) noexcept {
  std::free(memory);
}

namespace protobind::bench {
namespace {

namespace pb = ::google::protobuf;
using ::bench::native::Order;

const Engine& SharedEngine() {
  static const auto& engine = *new Engine;
  return engine;
}

template <typename Message = Order>
Message LoadOrder(bool valid = true) {
  Message order;
  ReadOrder(valid, order);
  return order;
}

bool IsValid(const absl::StatusOr<Report>& report) { return report.ok() && report->valid(); }

// Each iteration fills a new order on a new arena, whose first block is on the stack.
template <typename Fill>
void TimeFilling(benchmark::State& state, const Order& expected, Fill fill) {
  Order checked;
  Expect(fill(checked) && pb::util::MessageDifferencer::Equals(checked, expected),
         "the valid order");
  alignas(16) char block[4096];
  for (auto _ : state) {
    pb::Arena arena(block, sizeof block);
    benchmark::DoNotOptimize(fill(*pb::Arena::CreateMessage<Order>(&arena)));
  }
}

void TimeValidation(benchmark::State& state, const pb::Message& message) {
  const Engine& engine = SharedEngine();
  Expect(IsValid(engine.Validate(message)), "no violation");
  const size_t before = allocations;
  Expect(IsValid(engine.Validate(message)), "no violation");
  state.counters["allocations"] = static_cast<double>(allocations - before);
  for (auto _ : state) benchmark::DoNotOptimize(engine.Validate(message));
}

void HandValidateCase(benchmark::State& state) {
  const Order order = LoadOrder();
  Expect(HandValidate(order) == 0 && HandValidate(LoadOrder(false)) == 5,
         "none, and five violations");
  for (auto _ : state) benchmark::DoNotOptimize(HandValidate(order));
}

void HandBindValidate(benchmark::State& state) {
  const TextPairs pairs = ValidOrderPairs();
  TimeFilling(state, LoadOrder(),
              [&](Order& order) { return HandBind(pairs, order) && HandValidate(order) == 0; });
}

void JsonParse(benchmark::State& state) {
  std::string json;
  Expect(pb::util::MessageToJsonString(LoadOrder(), &json).ok(), "the order prints");
  TimeFilling(state, LoadOrder(),
              [&](Order& order) { return pb::util::JsonStringToMessage(json, &order).ok(); });
}

void Validate(benchmark::State& state) { TimeValidation(state, LoadOrder()); }

void ValidateBuf(benchmark::State& state) {
  using BufOrder = ::bench::compat::Order;
  Expect(SharedEngine().Validate(LoadOrder<BufOrder>(false))->violations().size() == 5,
         "five violations");
  TimeValidation(state, LoadOrder<BufOrder>());
}

// Reflection builds its view of a map once for each message, so here each iteration has a new one.
template <bool kByHand>
void ParseValidate(benchmark::State& state) {
  const std::string bytes = LoadOrder().SerializeAsString();
  TimeFilling(state, LoadOrder(), [&](Order& order) {
    return order.ParseFromString(bytes) &&
           (kByHand ? HandValidate(order) == 0 : IsValid(SharedEngine().Validate(order)));
  });
}

void BindValidate(benchmark::State& state) {
  const TextPairs pairs = ValidOrderPairs();
  const Engine& engine = SharedEngine();
  TimeFilling(state, LoadOrder(), [&](Order& order) { return IsValid(engine.Bind(pairs, order)); });
}

void BindToBytes(benchmark::State& state) {
  const TextPairs pairs = ValidOrderPairs();
  const Engine& engine = SharedEngine();
  std::string bytes;
  Order order;
  Expect(IsValid(engine.BindToBytes(pairs, *Order::descriptor(), bytes)) &&
             order.ParseFromString(bytes) &&
             pb::util::MessageDifferencer::Equals(order, LoadOrder()),
         "the valid order");
  for (auto _ : state)
    benchmark::DoNotOptimize(engine.BindToBytes(pairs, *Order::descriptor(), bytes));
}

void ValidateInvalid(benchmark::State& state) {
  const Order order = LoadOrder(false);
  const Engine& engine = SharedEngine();
  const auto message_bytes = [&] {
    const absl::StatusOr<Report> report = engine.Validate(order);
    size_t bytes = 0;
    for (const Violation& violation : report->violations()) bytes += violation.message().size();
    return bytes;
  };
  Expect(engine.Validate(order)->violations().size() == 5 && message_bytes() > 0,
         "five violations");
  for (auto _ : state) benchmark::DoNotOptimize(message_bytes());
}

template <typename Spans>
void Rule(benchmark::State& state) {
  Spans spans;
  for (int i = 0; i < 100; ++i) spans.add_spans()->set_end(i + 1);
  Spans broken = spans;
  broken.mutable_spans(7)->set_start(2000);
  Expect(SharedEngine().Validate(broken)->violations().size() == 1, "one violation");
  TimeValidation(state, spans);
}

void ShuffledItems(benchmark::State& state) {
  const auto count = static_cast<int>(state.range(0));
  TextPairs pairs = ValidOrderPairs();
  Order expected = LoadOrder();
  for (int i = expected.items_size(); i < count; ++i) {
    *expected.add_items() = expected.items(0);
    for (const auto& [name, text] :
         {std::pair("sku", "ABC-1001"), {"quantity", "2"}, {"unitPrice", "19.99"}}) {
      pairs.emplace_back(absl::StrCat("items[", i, "].", name), text);
    }
  }
  std::shuffle(pairs.begin(), pairs.end(), std::mt19937(1));
  TimeFilling(state, expected,
              [&](Order& order) { return IsValid(SharedEngine().Bind(pairs, order)); });
}

void UniqueElements(benchmark::State& state) {
  ::bench::rules::Names names;
  for (int i = 0; i < state.range(0); ++i) names.add_names(absl::StrCat("name-", i));
  TimeValidation(state, names);
}

BENCHMARK(HandValidateCase)->Name("Order/HandValidate");
BENCHMARK(HandBindValidate)->Name("Order/HandBindValidate");
BENCHMARK(JsonParse)->Name("Order/JsonParse");
BENCHMARK(Validate)->Name("Order/Validate");
BENCHMARK(ValidateBuf)->Name("Order/ValidateBuf");
BENCHMARK(BindValidate)->Name("Order/BindValidate");
BENCHMARK(BindToBytes)->Name("Order/BindToBytes");
BENCHMARK(ValidateInvalid)->Name("Order/ValidateInvalid");
BENCHMARK(ParseValidate<true>)->Name("Order/HandParseValidate");
BENCHMARK(ParseValidate<false>)->Name("Order/ParseValidate");
BENCHMARK(Rule<::bench::rules::NativeSpans>)->Name("Rule/Native");
BENCHMARK(Rule<::bench::rules::CelSpans>)->Name("Rule/Cel");
BENCHMARK(BindValidate)->Name("Threads/BindValidate")->Threads(1)->Threads(2)->UseRealTime();
BENCHMARK(ShuffledItems)->Name("Scale/ShuffledItems")->RangeMultiplier(10)->Range(10, 10000);
BENCHMARK(UniqueElements)->Name("Scale/UniqueElements")->RangeMultiplier(10)->Range(10, 10000);

}  // namespace

}  // namespace protobind::bench

BENCHMARK_MAIN();
