#include "cli/record_binder.h"

#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "cli/message_reader.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/text_format.h"
#include "protobind/schema/internal/json.h"
#include "protobind/text/internal/status_macros.h"

namespace protobind::cli {

namespace pb = ::google::protobuf;

RecordBinder::RecordBinder(const Subject& subject, absl::string_view output,
                           std::unique_ptr<pb::Message> base)
    : subject_(subject),
      form_(output == "delimited" ? Form::kBinary
            : output == "text"    ? Form::kText
                                  : Form::kJson),
      base_(std::move(base)),
      message_(subject.NewMessage()) {}

absl::StatusOr<Report> RecordBinder::Bind(const Pairs& pairs, const BindOptions& options,
                                          std::string& out) {
  const Engine& engine = subject_.loaded.engine;
  if (form_ == Form::kBinary && base_ == nullptr) {
    absl::StatusOr<Report> report = engine.BindToBytes(pairs, *subject_.type, bytes_, options);
    if (report.ok() && report->valid()) AppendBytes(out);
    return report;
  }
  message_->Clear();
  if (base_ != nullptr) message_->MergeFrom(*base_);
  absl::StatusOr<Report> report = engine.Bind(pairs, *message_, options);
  if (report.ok() && report->valid()) PROTOBIND_RETURN_IF_ERROR(AppendMessage(out));
  return report;
}

absl::Status RecordBinder::AppendMessage(std::string& out) {
  if (form_ == Form::kJson) {
    PROTOBIND_ASSIGN_OR_RETURN(const std::string json, internal::PrintJson(*message_));
    absl::StrAppend(&out, json, "\n");
  } else if (form_ == Form::kText) {
    pb::TextFormat::Printer printer;
    printer.SetUseUtf8StringEscaping(true);
    printer.SetExpandAny(true);
    printer.PrintToString(*message_, &bytes_);
    if (std::exchange(wrote_any_, true)) absl::StrAppend(&out, kTextSeparator, "\n");
    out += bytes_;
  } else {
    message_->SerializePartialToString(&bytes_);
    AppendBytes(out);
  }
  return absl::OkStatus();
}

void RecordBinder::AppendBytes(std::string& out) const {
  std::array<uint8_t, 10> length;
  const uint8_t* end =
      pb::io::CodedOutputStream::WriteVarint64ToArray(bytes_.size(), length.data());
  out.append(reinterpret_cast<const char*>(length.data()), end - length.data());
  out += bytes_;
}

}  // namespace protobind::cli
