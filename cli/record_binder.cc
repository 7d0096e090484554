#include "cli/record_binder.h"

#include <utility>

#include "protobind/text/internal/status_macros.h"

namespace protobind::cli {

namespace pb = ::google::protobuf;

RecordBinder::RecordBinder(const Subject& subject, absl::string_view output,
                           std::unique_ptr<pb::Message> base)
    : subject_(subject), writer_(output), base_(std::move(base)), message_(subject.NewMessage()) {}

absl::StatusOr<Report> RecordBinder::Bind(const Pairs& pairs, const BindOptions& options,
                                          std::string& out) {
  const Engine& engine = subject_.loaded.engine;
  if (writer_.takes_bytes() && base_ == nullptr) {
    absl::StatusOr<Report> report = engine.BindToBytes(pairs, *subject_.type, bytes_, options);
    if (report.ok() && report->valid()) {
      PROTOBIND_RETURN_IF_ERROR(writer_.AppendBytes(bytes_, *subject_.type, out));
    }
    return report;
  }
  message_->Clear();
  if (base_ != nullptr) message_->MergeFrom(*base_);
  absl::StatusOr<Report> report = engine.Bind(pairs, *message_, options);
  if (report.ok() && report->valid()) PROTOBIND_RETURN_IF_ERROR(writer_.Append(*message_, out));
  return report;
}

}  // namespace protobind::cli
