// Times ProtoJSON beside protobuf's own converters, between the same texts and wire bytes. Each
// iteration takes the next of the different orders.

#include <string>
#include <vector>

#include "bench/samples.h"
#include "benchmark/benchmark.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/message_differencer.h"
#include "google/protobuf/util/type_resolver_util.h"
#include "order.pb.h"
#include "protobind/engine.h"
#include "protobind/json.h"

namespace protobind::bench {
namespace {

namespace pb = ::google::protobuf;
using ::bench::native::Order;

constexpr char kTypeUrl[] = "type.googleapis.com/bench.native.Order";

// One resolver serves all calls, which is the fastest way to use protobuf's converters.
pb::util::TypeResolver* Resolver() {
  static pb::util::TypeResolver* const resolver = pb::util::NewTypeResolverForDescriptorPool(
      "type.googleapis.com", pb::DescriptorPool::generated_pool());
  return resolver;
}

// Each gives "" for a failure.
std::string TheirRead(const std::string& json) {
  std::string bytes;
  return pb::util::JsonToBinaryString(Resolver(), kTypeUrl, json, &bytes).ok() ? bytes : "";
}
std::string TheirPrint(const std::string& bytes) {
  std::string json;
  return pb::util::BinaryToJsonString(Resolver(), kTypeUrl, bytes, &json).ok() ? json : "";
}
std::string OurRead(const std::string& json) {
  return JsonToBytes(json, *Order::descriptor()).value_or("");
}
std::string OurPrint(const std::string& bytes) {
  return BytesToJson(bytes, *Order::descriptor()).value_or("");
}

void Convert(benchmark::State& state, std::string (*convert)(const std::string&), bool reads) {
  const Engine engine;
  std::vector<std::string> inputs;
  for (const Sample& sample : OrderSamples()) {
    Order order;
    const absl::StatusOr<Report> report = engine.Bind(sample.pairs, order);
    Expect(report.ok() && report->valid(), "a valid order");
    inputs.push_back(reads ? TheirPrint(order.SerializeAsString()) : order.SerializeAsString());
    const std::string output = convert(inputs.back());
    Order result;
    Expect(result.ParseFromString(reads ? output : TheirRead(output)) &&
               pb::util::MessageDifferencer::Equals(result, order),
           "the same order");
  }
  size_t next = 0;
  for (auto _ : state) benchmark::DoNotOptimize(convert(inputs[next++ % kSamples]));
}

BENCHMARK_CAPTURE(Convert, a, TheirRead, true)->Name("JsonRead/Protobuf");
BENCHMARK_CAPTURE(Convert, b, OurRead, true)->Name("JsonRead/Protobind");
BENCHMARK_CAPTURE(Convert, c, TheirPrint, false)->Name("JsonPrint/Protobuf");
BENCHMARK_CAPTURE(Convert, d, OurPrint, false)->Name("JsonPrint/Protobind");

}  // namespace
}  // namespace protobind::bench

BENCHMARK_MAIN();
