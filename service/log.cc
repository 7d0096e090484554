#include "service/log.h"

#include <cstdio>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "protobind/schema/internal/compat.h"
#include "protobind/text/internal/utf8.h"

#if PROTOBIND_ABSEIL_LOGS
#include "absl/log/globals.h"
#include "absl/log/initialize.h"
#include "absl/log/internal/globals.h"
#include "absl/log/log_sink_registry.h"
#include "absl/strings/match.h"
#else
#include "google/protobuf/stubs/logging.h"
#include "grpc/support/log.h"
#endif

namespace protobind::internal {

void Log(Level level, absl::string_view event,
         std::initializer_list<std::pair<absl::string_view, absl::string_view>> fields) {
  constexpr const char* kLevels[] = {"info", "warning", "error"};
  std::string line = absl::StrCat(
      R"({"time":")", absl::FormatTime("%Y-%m-%dT%H:%M:%E3SZ", absl::Now(), absl::UTCTimeZone()),
      R"(","level":")", kLevels[static_cast<int>(level)], R"(","event":)");
  AppendJsonString(event, line);
  for (const auto& [name, value] : fields) {
    absl::StrAppend(&line, ",\"", name, "\":");
    AppendJsonString(value, line);
  }
  line += "}\n";
  std::fwrite(line.data(), 1, line.size(), stderr);
}

#if PROTOBIND_ABSEIL_LOGS

void SilenceProtobufLogs() { absl::SetMinLogLevel(absl::LogSeverityAtLeast::kFatal); }

void CaptureLibraryLogs() {
  struct Sink final : absl::LogSink {
    void Send(const absl::LogEntry& entry) override {
      if (absl::StrContains(entry.source_filename(), "google/protobuf/")) return;
      Log(entry.log_severity() >= absl::LogSeverity::kError ? Level::kWarning : Level::kInfo,
          "grpc", {{"message", Excerpt(entry.text_message(), 1000)}});
    }
  };
  // Until this is called, Abseil writes each line to standard error too. A second call would abort.
  if (!absl::log_internal::IsInitialized()) absl::InitializeLog();
  absl::SetMinLogLevel(absl::LogSeverityAtLeast::kError);
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
  absl::AddLogSink(new Sink);
}

#else

void SilenceProtobufLogs() { google::protobuf::SetLogHandler(nullptr); }

void CaptureLibraryLogs() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    Log(entry->severity == GPR_LOG_SEVERITY_ERROR ? Level::kWarning : Level::kInfo, "grpc",
        {{"message", Excerpt(entry->message, 1000)}});
  });
  SilenceProtobufLogs();
}

#endif

}  // namespace protobind::internal
