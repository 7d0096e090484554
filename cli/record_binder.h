// Binds one record, and writes its message in the form that --output names.

#ifndef PROTOBIND_CLI_RECORD_BINDER_H_
#define PROTOBIND_CLI_RECORD_BINDER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "cli/flags.h"
#include "cli/message_writer.h"
#include "protobind/engine.h"

namespace protobind::cli {

class RecordBinder {
 public:
  // `base` may be null. `subject` must outlive it.
  RecordBinder(const Subject& subject, absl::string_view output,
               std::unique_ptr<google::protobuf::Message> base);

  // Appends the message to `out` if it is valid.
  absl::StatusOr<Report> Bind(const Pairs& pairs, const BindOptions& options, std::string& out);

 private:
  const Subject& subject_;
  MessageWriter writer_;
  std::unique_ptr<google::protobuf::Message> base_;
  std::unique_ptr<google::protobuf::Message> message_;
  std::string bytes_;
};

}  // namespace protobind::cli

#endif  // PROTOBIND_CLI_RECORD_BINDER_H_
