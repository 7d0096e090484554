#include "service/binding_service.h"

#include <chrono>
#include <memory>

#include "absl/strings/str_cat.h"
#include "google/protobuf/io/coded_stream.h"
#include "grpcpp/support/method_handler.h"
#include "protobind/rpc/status.h"
#include "protobind/schema/internal/value_kind.h"
#include "service/log.h"
#include "service/operations.h"
#include "service/request_parser.h"

namespace protobind::internal {
namespace {

using Clock = std::chrono::steady_clock;

absl::string_view TypeLabel(const Result& result) {
  return result.type != nullptr ? View(result.type->full_name()) : "";
}

absl::string_view MethodName(absl::string_view path) { return path.substr(path.rfind('/') + 1); }

// Empty if the call had no message at all.
grpc::Slice Flatten(const grpc::ByteBuffer& buffer) {
  grpc::Slice slice;
  if (buffer.TrySingleSlice(&slice).ok() || buffer.DumpToSingleSlice(&slice).ok()) return slice;
  return {};
}

absl::string_view TextOf(const grpc::Slice& slice) {
  return {reinterpret_cast<const char*>(slice.begin()), slice.size()};
}

}  // namespace

// One RPC, from its admission to its record.
class BindingService::Call {
 public:
  Call(BindingService& service, absl::string_view method, grpc::ServerContext& context)
      : service_(service), metrics_(service.metrics_), method_(method), context_(context) {}

  template <typename Response>
  grpc::Status Answer(grpc::Status (Call::*body)(absl::string_view, Response&),
                      const grpc::ByteBuffer& request, Response& response) {
    return Run([&] { return (this->*body)(TextOf(Flatten(request)), response); });
  }

  template <typename Request, typename Response>
  grpc::Status Unary(absl::string_view bytes, Response& response) {
    const Result result = ParseAndPerform<Request>(bytes, response);
    type_ = TypeLabel(result);
    Count(result);
    if (result.code() != absl::StatusCode::kOk) return ToGrpcStatus(result.report);
    return response.ByteSizeLong() > service_.options_.max_response_bytes ? ResponseTooLarge()
                                                                          : grpc::Status::OK;
  }

  template <typename Request, typename Response>
  grpc::Status Batch(absl::string_view batch, Response& response) {
    const auto items = SplitBatch(batch, service_.options_.max_batch_items);
    if (!items.ok()) return ToGrpcStatus(items.status());
    size_t bytes = 0;
    Clock::time_point next_look = Clock::now() + kLookInterval;
    for (const absl::string_view item : *items) {
      auto& result = *response.add_results();
      Item<Request>(item, result);
      // With its tag and its length.
      const size_t size = result.ByteSizeLong();
      bytes += 1 + pb::io::CodedOutputStream::VarintSize64(size) + size;
      if (bytes > service_.options_.max_response_bytes) return ResponseTooLarge();
      if (Clock::now() < next_look) continue;
      if (context_.IsCancelled()) return Abandoned();
      next_look = Clock::now() + kLookInterval;
    }
    return grpc::Status::OK;
  }

  // The next request is read only once the last result is written, which is the back-pressure.
  template <typename Request, typename ItemResult>
  grpc::Status Stream(grpc::ServerReaderWriter<ItemResult, grpc::ByteBuffer>& stream) {
    return Run([&] {
      for (grpc::ByteBuffer request; stream.Read(&request);) {
        ItemResult result;
        Item<Request>(TextOf(Flatten(request)), result);
        if (result.ByteSizeLong() > service_.options_.max_response_bytes) return ResponseTooLarge();
        if (!stream.Write(result)) return Abandoned();
      }
      return context_.IsCancelled() ? Abandoned() : grpc::Status::OK;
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

  template <typename Request, typename Response>
  Result ParseAndPerform(absl::string_view bytes, Response& response) const {
    Request request;
    const absl::Status parsed = ParseRequest(bytes, schema_->engine.limits(), request);
    return parsed.ok() ? Perform(*schema_, request, response) : Result{nullptr, parsed};
  }

  template <typename Request, typename ItemResult>
  void Item(absl::string_view bytes, ItemResult& answer) const {
    const Result result = ParseAndPerform<Request>(bytes, *answer.mutable_response());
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

BindingService::BindingService(const SchemaStore& store, Metrics* metrics,
                               const ServiceOptions& options)
    : store_(store), metrics_(metrics), options_(options) {
  AddUnary("/protobind.v1.BindingService/Bind", &Call::Unary<v1::BindRequest, v1::BindResponse>);
  AddUnary("/protobind.v1.BindingService/Validate",
           &Call::Unary<v1::ValidateRequest, v1::ValidateResponse>);
  AddUnary("/protobind.v1.BindingService/Print", &Call::Unary<v1::PrintRequest, v1::PrintResponse>);
  AddUnary("/protobind.v1.BindingService/Describe",
           &Call::Unary<v1::DescribeRequest, v1::DescribeResponse>);
  AddUnary("/protobind.v1.BindingService/BatchBind",
           &Call::Batch<v1::BindRequest, v1::BatchBindResponse>);
  AddUnary("/protobind.v1.BindingService/BatchValidate",
           &Call::Batch<v1::ValidateRequest, v1::BatchValidateResponse>);
  AddStream<v1::BindRequest, v1::BindResult>("/protobind.v1.BindingService/StreamBind");
  AddStream<v1::ValidateRequest, v1::ValidateResult>("/protobind.v1.BindingService/StreamValidate");
}

// These two register a method as gRPC's generated code does.
template <typename Response>
void BindingService::AddUnary(const char* path,
                              grpc::Status (Call::*body)(absl::string_view, Response&)) {
  const auto handle = [name = MethodName(path), body](
                          BindingService* service, grpc::ServerContext* context,
                          const grpc::ByteBuffer* request, Response* response) {
    return Call(*service, name, *context).Answer(body, *request, *response);
  };
  using Handler = grpc::internal::RpcMethodHandler<BindingService, grpc::ByteBuffer, Response>;
  AddMethod(new grpc::internal::RpcServiceMethod(path, grpc::internal::RpcMethod::NORMAL_RPC,
                                                 new Handler(handle, this)));
}

template <typename Request, typename ItemResult>
void BindingService::AddStream(const char* path) {
  const auto handle = [name = MethodName(path)](
                          BindingService* service, grpc::ServerContext* context,
                          grpc::ServerReaderWriter<ItemResult, grpc::ByteBuffer>* stream) {
    return Call(*service, name, *context).Stream<Request>(*stream);
  };
  using Handler =
      grpc::internal::BidiStreamingHandler<BindingService, grpc::ByteBuffer, ItemResult>;
  AddMethod(new grpc::internal::RpcServiceMethod(path, grpc::internal::RpcMethod::BIDI_STREAMING,
                                                 new Handler(handle, this)));
}

}  // namespace protobind::internal
