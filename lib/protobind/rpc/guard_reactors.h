// The reactors that generated wrappers put between gRPC's callback API and a handler's own reactor.
// Generated code includes this header; a program has no use for its names.
//
// Each reactor belongs to one RPC, and deletes itself when that is done.

#ifndef PROTOBIND_RPC_GUARD_REACTORS_H_
#define PROTOBIND_RPC_GUARD_REACTORS_H_

#include <atomic>
#include <memory>
#include <type_traits>
#include <utility>

#include "grpcpp/alarm.h"
#include "grpcpp/support/server_callback.h"
#include "protobind/rpc/guard.h"

namespace protobind::internal {

// Ends a call whose handler is not entered.
template <typename Reactor>
class RefusingReactor final : public Reactor {
 public:
  explicit RefusingReactor(const grpc::Status& status) { this->Finish(status); }
  void OnDone() override { delete this; }
};

// To gRPC it is a Reactor. To the handler's reactor it is the Call, the interface that gRPC's own
// streams implement. The members that an RPC of this shape lacks are never instantiated, which is
// why none is marked `override`.
template <typename Reactor, typename Call, typename Request, typename Response>
class GuardingReactor final : public Reactor, private Call {
 public:
  // `response` is the method's one response, or null if it streams them.
  GuardingReactor(std::unique_ptr<CallGuard> guard, Reactor* inner, const Response* response)
      : guard_(std::move(guard)), inner_(inner), response_(response) {
    this->BindReactor(inner);
  }

  // gRPC answers UNIMPLEMENTED where a handler gives no reactor.
  static Reactor* Around(std::unique_ptr<CallGuard> guard, Reactor* inner,
                         const Response* response) {
    return inner != nullptr ? new GuardingReactor(std::move(guard), inner, response) : nullptr;
  }

 private:
  // From the handler's reactor.
  void SendInitialMetadata() { this->StartSendInitialMetadata(); }
  void Read(Request* request) {
    CallGuard::BeginRead(*request);
    this->StartRead(reading_ = request);
  }
  void Write(const Response* response, grpc::WriteOptions options) {
    if (guard_->AdmitResponse(*response)) return this->StartWrite(response, options);
    // The handler may hold a lock now, so it hears of the failure from another thread.
    ++holds_;
    alarm_ = std::make_unique<grpc::Alarm>();
    alarm_->Set(gpr_now(GPR_CLOCK_MONOTONIC), [this](bool) {
      inner_->OnWriteDone(false);
      Release();
    });
  }
  void WriteAndFinish(const Response* response, grpc::WriteOptions options, grpc::Status status) {
    if (guard_->AdmitResponse(*response) && guard_->Conclude(grpc::Status::OK).ok()) {
      return this->StartWriteAndFinish(response, options, std::move(status));
    }
    Finish(std::move(status));
  }
  void Finish(grpc::Status status) {
    Reactor::Finish(response_ != nullptr ? guard_->Conclude(status, *response_)
                                         : guard_->Conclude(status));
  }
  Reactor* reactor() { return inner_; }
  void CallOnDone() {}
  // A recent gRPC asks a call for this to schedule OnDone and OnCancel, which this class does
  // itself.
  grpc_call* call() { return nullptr; }

  // From gRPC.
  void OnSendInitialMetadataDone(bool ok) { inner_->OnSendInitialMetadataDone(ok); }
  void OnReadDone(bool ok) {
    const bool refused =
        !guard_->EndRead(*reading_, ok) || (ok && !guard_->AdmitRequest(*reading_));
    // Otherwise the handler would take the refusal for the stream's proper end.
    if (refused) OnCancel();
    inner_->OnReadDone(ok && !refused);
  }
  void OnWriteDone(bool ok) { inner_->OnWriteDone(ok); }
  void OnCancel() {
    if (!cancelled_.exchange(true)) inner_->OnCancel();
  }
  void OnDone() { Release(); }

  void Release() {
    if (--holds_ > 0) return;
    inner_->OnDone();
    delete this;
  }

  const std::unique_ptr<CallGuard> guard_;
  Reactor* const inner_;
  const Response* const response_;
  Request* reading_ = nullptr;
  std::atomic<bool> cancelled_{false};
  std::atomic<int> holds_{1};
  std::unique_ptr<grpc::Alarm> alarm_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_RPC_GUARD_REACTORS_H_
