#include "service/binding_service.h"

#include <chrono>
#include <memory>

#include "absl/strings/str_cat.h"
#include "protobind/rpc/status.h"
#include "protobind/schema/internal/value_kind.h"
#include "service/log.h"
#include "service/operations.h"

namespace protobind::internal {
namespace {

using Clock = std::chrono::steady_clock;

absl::string_view TypeLabel(const Result& result) {
  return result.type != nullptr ? View(result.type->full_name()) : "";
}

}  // namespace

// One RPC, from its admission to its record.
class BindingService::Call {
 public:
  Call(BindingService& service, absl::string_view method, grpc::ServerContext& context)
      : service_(service), metrics_(service.metrics_), method_(method), context_(context) {}

  template <typename Request, typename Response>
  grpc::Status Unary(const Request& request, Response& response) {
    return Run([&] {
      const Result result = Perform(*schema_, request, response);
      type_ = TypeLabel(result);
      Count(result);
      if (result.code() != absl::StatusCode::kOk) return ToGrpcStatus(result.report);
      return response.ByteSizeLong() > service_.options_.max_response_bytes ? ResponseTooLarge()
                                                                            : grpc::Status::OK;
    });
  }

  template <typename Request, typename Response>
  grpc::Status Batch(const Request& batch, Response& response) {
    return Run([&]() -> grpc::Status {
      const size_t limit = service_.options_.max_batch_items;
      if (static_cast<size_t>(batch.requests_size()) > limit) {
        return {grpc::StatusCode::RESOURCE_EXHAUSTED,
                absl::StrCat("the batch has more than the limit of ", limit,
                             " items (max_batch_items)")};
      }
      size_t bytes = 0;
      Clock::time_point next_look = Clock::now() + kLookInterval;
      for (const auto& request : batch.requests()) {
        auto& result = *response.add_results();
        Item(request, result);
        bytes += result.ByteSizeLong();
        if (bytes > service_.options_.max_response_bytes) return ResponseTooLarge();
        if (Clock::now() < next_look) continue;
        if (context_.IsCancelled()) return Abandoned();
        next_look = Clock::now() + kLookInterval;
      }
      return grpc::Status::OK;
    });
  }

  // The next request is read only once the last result is written, which is the back-pressure.
  template <typename Request, typename Answer>
  grpc::Status Stream(grpc::ServerReaderWriter<Answer, Request>& stream) {
    return Run([&] {
      Request request;
      while (true) {
        // gRPC gives false alike at the end and for bytes that do not parse. Only the second clears
        // the request, and with it this mark.
        request.Clear();
        constexpr int kUnusedNumber = 19000;
        request.GetReflection()->MutableUnknownFields(&request)->AddVarint(kUnusedNumber, 0);
        Answer answer;
        if (stream.Read(&request)) {
          Item(request, answer);
        } else if (const auto& marks = request.GetReflection()->GetUnknownFields(request);
                   !marks.empty() && marks.field(0).number() == kUnusedNumber) {
          return context_.IsCancelled() ? Abandoned() : grpc::Status::OK;
        } else {
          Result malformed;
          malformed.report = absl::InvalidArgumentError("the item is no valid request");
          Record(malformed, answer);
        }
        if (answer.ByteSizeLong() > service_.options_.max_response_bytes) return ResponseTooLarge();
        if (!stream.Write(answer)) return Abandoned();
      }
    });
  }

 private:
  // Asking gRPC whether a call was cancelled polls the network.
  static constexpr std::chrono::milliseconds kLookInterval{2};

  template <typename Body>
  grpc::Status Run(Body body) {
    const bool records = metrics_ != nullptr || service_.options_.log_calls;
    const Clock::time_point start = records ? Clock::now() : Clock::time_point();
    if (metrics_ != nullptr) metrics_->CallStarted();
    grpc::Status status;
    if (Admit()) {
      schema_ = service_.store_.current();
      status = body();
      --service_.in_flight_;
    } else {
      status = {
          grpc::StatusCode::RESOURCE_EXHAUSTED,
          absl::StrCat("the server is at its limit of ", service_.options_.max_concurrent_calls,
                       " calls (max_concurrent_calls)")};
    }
    const auto code = static_cast<absl::StatusCode>(status.error_code());
    const double seconds =
        records ? std::chrono::duration<double>(Clock::now() - start).count() : 0;
    if (metrics_ != nullptr) metrics_->CallEnded(method_, type_, code, seconds);
    // A status's text may quote the request, so it is not logged.
    if (service_.options_.log_calls || code == absl::StatusCode::kInternal) {
      Log(code == absl::StatusCode::kInternal ? Level::kError : Level::kInfo, "call",
          {{"method", method_}, {"type", type_}, {"code", absl::StatusCodeToString(code)}});
    }
    return status;
  }

  bool Admit() {
    ++service_.started_;
    size_t count = service_.in_flight_;
    do {
      if (count >= service_.options_.max_concurrent_calls) return false;
    } while (!service_.in_flight_.compare_exchange_weak(count, count + 1));
    return true;
  }

  void Count(const Result& result) const {
    if (metrics_ != nullptr && result.report.ok() && !result.report->valid())
      metrics_->Found(*result.report);
  }

  template <typename Request, typename Answer>
  void Item(const Request& request, Answer& answer) const {
    Record(Perform(*schema_, request, *answer.mutable_response()), answer);
  }

  template <typename Answer>
  void Record(const Result& result, Answer& answer) const {
    if (result.code() != absl::StatusCode::kOk) FillError(result, *answer.mutable_error());
    Count(result);
    if (metrics_ != nullptr) metrics_->ItemEnded(method_, TypeLabel(result), result.code());
  }

  grpc::Status Abandoned() const {
    const bool late = std::chrono::system_clock::now() >= context_.deadline();
    return {late ? grpc::StatusCode::DEADLINE_EXCEEDED : grpc::StatusCode::CANCELLED, ""};
  }

  grpc::Status ResponseTooLarge() const {
    return {grpc::StatusCode::RESOURCE_EXHAUSTED,
            absl::StrCat("the response is larger than the limit of ",
                         service_.options_.max_response_bytes, " bytes (max_response_bytes)")};
  }

  BindingService& service_;
  Metrics* const metrics_;
  const absl::string_view method_;
  grpc::ServerContext& context_;
  std::shared_ptr<const LoadedSchema> schema_;
  absl::string_view type_;
};

grpc::Status BindingService::Bind(grpc::ServerContext* context, const v1::BindRequest* request,
                                  v1::BindResponse* response) {
  return Call(*this, "Bind", *context).Unary(*request, *response);
}

grpc::Status BindingService::Validate(grpc::ServerContext* context,
                                      const v1::ValidateRequest* request,
                                      v1::ValidateResponse* response) {
  return Call(*this, "Validate", *context).Unary(*request, *response);
}

grpc::Status BindingService::Print(grpc::ServerContext* context, const v1::PrintRequest* request,
                                   v1::PrintResponse* response) {
  return Call(*this, "Print", *context).Unary(*request, *response);
}

grpc::Status BindingService::Describe(grpc::ServerContext* context,
                                      const v1::DescribeRequest* request,
                                      v1::DescribeResponse* response) {
  return Call(*this, "Describe", *context).Unary(*request, *response);
}

grpc::Status BindingService::BatchBind(grpc::ServerContext* context,
                                       const v1::BatchBindRequest* request,
                                       v1::BatchBindResponse* response) {
  return Call(*this, "BatchBind", *context).Batch(*request, *response);
}

grpc::Status BindingService::BatchValidate(grpc::ServerContext* context,
                                           const v1::BatchValidateRequest* request,
                                           v1::BatchValidateResponse* response) {
  return Call(*this, "BatchValidate", *context).Batch(*request, *response);
}

grpc::Status BindingService::StreamBind(
    grpc::ServerContext* context,
    grpc::ServerReaderWriter<v1::BindResult, v1::BindRequest>* stream) {
  return Call(*this, "StreamBind", *context).Stream(*stream);
}

grpc::Status BindingService::StreamValidate(
    grpc::ServerContext* context,
    grpc::ServerReaderWriter<v1::ValidateResult, v1::ValidateRequest>* stream) {
  return Call(*this, "StreamValidate", *context).Stream(*stream);
}

}  // namespace protobind::internal
