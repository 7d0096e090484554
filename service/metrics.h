// The server's Prometheus metrics. It is thread-safe. Label values come from the schema only.

#ifndef PROTOBIND_SERVICE_METRICS_H_
#define PROTOBIND_SERVICE_METRICS_H_

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "protobind/errors/report.h"

namespace protobind::internal {

class Metrics {
 public:
  static std::unique_ptr<Metrics> Create();
  virtual ~Metrics() = default;

  // All of them, in version 0.0.4 of Prometheus's text format.
  virtual std::string Text() const = 0;

  virtual void CallStarted() = 0;
  virtual void CallEnded(absl::string_view method, absl::string_view type, absl::StatusCode code,
                         double seconds) = 0;
  // One item of a batch or a stream.
  virtual void ItemEnded(absl::string_view method, absl::string_view type,
                         absl::StatusCode code) = 0;
  virtual void Found(const Report& report) = 0;
  virtual void Reloaded(bool succeeded) = 0;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_SERVICE_METRICS_H_
