#include "cli/console.h"

#include <unistd.h>

#include <cstdlib>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "cli/json_text.h"
#include "protobind/json/internal/messages.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::cli {
namespace {

using internal::EscapeControls;

constexpr absl::string_view kBold = "1";
constexpr absl::string_view kRed = "1;31";
constexpr absl::string_view kYellow = "1;33";
constexpr absl::string_view kEraseLine = "\r\033[K";
constexpr absl::Duration kProgressPeriod = absl::Milliseconds(250);

absl::string_view Variable(const char* name) { return absl::NullSafeStringView(std::getenv(name)); }

std::string OpenObject(Place place) {
  std::string object = "{";
  if (!place.file.empty()) AddMember("file", JsonString(place.file), object);
  if (place.line > 0) AddMember("line", absl::StrCat(place.line), object);
  return object;
}

std::string ObjectWith(Place place, absl::string_view name, absl::string_view json) {
  std::string object = OpenObject(place);
  AddMember(name, json, object);
  return object + "}";
}

}  // namespace

Console::Console(const Flags& flags)
    : out_(CopyDescriptor(STDOUT_FILENO), "standard output"),
      errors_(CopyDescriptor(STDERR_FILENO), "standard error"),
      json_(flags.json),
      terminal_(isatty(STDERR_FILENO) != 0 && Variable("TERM") != "dumb" && !json_),
      color_(flags.color == "always" ||
             (flags.color == "auto" && terminal_ && Variable("NO_COLOR").empty())),
      next_progress_(absl::Now() + 2 * kProgressPeriod) {}

std::string Console::Paint(absl::string_view style, absl::string_view text) const {
  if (!color_) return EscapeControls(text);
  return absl::StrCat("\033[", style, "m", EscapeControls(text), "\033[0m");
}

std::string Console::Locate(Place place) const {
  if (place.file.empty()) return "";
  const std::string line = place.line > 0 ? absl::StrCat(":", place.line) : "";
  return Paint(kBold, absl::StrCat(place.file, line, ":")) + " ";
}

void Console::Write(absl::string_view text) {
  if (std::exchange(showing_progress_, false)) absl::StrAppend(&errors_.buffer(), kEraseLine);
  absl::StrAppend(&errors_.buffer(), text);
  errors_.Flush().IgnoreError();  // There is nowhere left to say so.
}

void Console::Say(absl::string_view line) {
  out_.Flush().IgnoreError();  // Keeps the streams in order. Closing gives the failure again.
  Write(absl::StrCat(line, "\n"));
}

void Console::Show(const Finding& finding) {
  if (!json_) {
    const std::string label = finding.Label();
    Say(absl::StrCat(Locate(finding.place), label.empty() ? "" : Paint(kRed, label + ":") + " ",
                     EscapeControls(finding.Reason())));
    return;
  }
  std::string object = OpenObject(finding.place);
  if (!finding.heading.empty() &&
      (!finding.place.file.empty() || finding.heading != finding.violation.key()))
    AddMember("heading", JsonString(finding.heading), object);
  const std::string violation = internal::PrintJson(finding.violation).value_or("{}");
  const bool joins_two = object.size() > 1 && violation.size() > 2;
  Say(absl::StrCat(object, joins_two ? "," : "", violation.substr(1)));
}

void Console::ShowOmitted(Place place, size_t count) {
  if (count == 0) return;
  Say(json_ ? ObjectWith(place, "omitted", absl::StrCat(count))
            : absl::StrCat(Locate(place), "and ", count, " more (--max-violations)"));
}

void Console::Warn(Place place, absl::string_view message) {
  Say(json_
          ? ObjectWith(place, "warning", JsonString(message))
          : absl::StrCat(Locate(place), Paint(kYellow, "warning:"), " ", EscapeControls(message)));
}

void Console::Fail(const absl::Status& status) {
  for (const absl::string_view line : absl::StrSplit(status.message(), '\n', absl::SkipEmpty())) {
    Say(json_ ? ObjectWith({}, "error", JsonString(line))
              : absl::StrCat(Paint(kRed, "error:"), " ", EscapeControls(line)));
  }
}

bool Console::IsProgressDue() {
  if (!terminal_ || absl::Now() < next_progress_) return false;
  next_progress_ = absl::Now() + kProgressPeriod;
  return isatty(STDOUT_FILENO) == 0;  // Records that scroll past are progress enough.
}

void Console::ShowProgress(absl::string_view text) {
  Write(text);
  showing_progress_ = true;
}

}  // namespace protobind::cli
