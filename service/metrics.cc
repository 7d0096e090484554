#include "service/metrics.h"

#include <map>

#include "prometheus/counter.h"
#include "prometheus/gauge.h"
#include "prometheus/histogram.h"
#include "prometheus/registry.h"
#include "prometheus/text_serializer.h"

namespace protobind::internal {
namespace {

class PrometheusMetrics final : public Metrics {
 public:
  std::string Text() const override {
    return prometheus::TextSerializer().Serialize(registry_.Collect());
  }

  void CallStarted() override { in_flight_.Increment(); }

  void CallEnded(absl::string_view method, absl::string_view type, absl::StatusCode code,
                 double seconds) override {
    in_flight_.Decrement();
    calls_.Add(Labels(method, type, code)).Increment();
    durations_.Add({{"method", std::string(method)}}, buckets_).Observe(seconds);
  }

  void ItemEnded(absl::string_view method, absl::string_view type, absl::StatusCode code) override {
    items_.Add(Labels(method, type, code)).Increment();
  }

  void Found(const Report& report) override {
    std::map<absl::string_view, double> counts;
    for (const Violation& violation : report.violations()) ++counts[violation.code()];
    for (const auto& [code, count] : counts)
      violations_.Add({{"code", std::string(code)}}).Increment(count);
  }

  void Reloaded(bool succeeded) override {
    (succeeded ? good_reloads_ : failed_reloads_).Increment();
  }

 private:
  using Counters = prometheus::Family<prometheus::Counter>;

  static std::map<std::string, std::string> Labels(absl::string_view method, absl::string_view type,
                                                   absl::StatusCode code) {
    return {{"method", std::string(method)},
            {"type", std::string(type)},
            {"code", absl::StatusCodeToString(code)}};
  }

  Counters& NewCounters(const char* name, const char* help) {
    return prometheus::BuildCounter().Name(name).Help(help).Register(registry_);
  }

  prometheus::Registry registry_;
  Counters& calls_ = NewCounters("protobind_calls_total", "Calls that have ended.");
  Counters& items_ = NewCounters("protobind_items_total", "Items of batches and streams.");
  Counters& violations_ = NewCounters("protobind_violations_total", "Violations reported.");
  Counters& reloads_ =
      NewCounters("protobind_reloads_total", "Reloads of the schemas and bundles.");
  prometheus::Counter& good_reloads_ = reloads_.Add({{"result", "success"}});
  prometheus::Counter& failed_reloads_ = reloads_.Add({{"result", "failure"}});
  prometheus::Gauge& in_flight_ = prometheus::BuildGauge()
                                      .Name("protobind_calls_in_flight")
                                      .Help("Calls that have not ended.")
                                      .Register(registry_)
                                      .Add({});
  prometheus::Family<prometheus::Histogram>& durations_ =
      prometheus::BuildHistogram()
          .Name("protobind_call_duration_seconds")
          .Help("Time from the start of a call to its status.")
          .Register(registry_);
  const prometheus::Histogram::BucketBoundaries buckets_ = {1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3,
                                                            0.01, 0.03, 0.1,  0.3,  1,    10};
};

}  // namespace

std::unique_ptr<Metrics> Metrics::Create() { return std::make_unique<PrometheusMetrics>(); }

}  // namespace protobind::internal
