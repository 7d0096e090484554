// The first byte chooses a field and the second a locale. Then comes the text, and after a line
// break, optionally, a pattern for the global formats. What parses must print as text that parses
// again, and from then on must not change.

#include <cstdint>
#include <cstdlib>
#include <deque>
#include <string>
#include <utility>

#include "absl/strings/str_split.h"
#include "tests/format/test_field.h"

namespace protobind::test {
namespace {

constexpr const char* kFields[][2] = {{"int64", ""},
                                      {"Decimal", ""},
                                      {"Timestamp", ""},
                                      {"Date", ""},
                                      {"DateTime", ""},
                                      {"TimeOfDay", ""},
                                      {"double", ""},
                                      {"Money", ""},
                                      {"bytes", ""},
                                      {"Priority", ""},
                                      {"FieldMask", ""},
                                      {"Duration", "duration_unit: 'ms'"},
                                      {"Decimal", "number: {style: PERCENT}"},
                                      {"Money", "number: {style: CURRENCY}"},
                                      {"double", "number: {}"},
                                      {"Timestamp", "date_time: {style: 'FF'}"},
                                      {"Date", "date_time: {pattern: 'ddMMyy'}"},
                                      {"map<string, string>", "custom: {name: 'properties'}"},
                                      {"string", "custom: {name: 'url'}"},
                                      {"string", "custom: {name: 'time_zone'}"},
                                      {"string", "custom: {name: 'charset'}"},
                                      {"string", "custom: {name: 'locale'}"}};

constexpr const char* kPlaces[] = {"",
                                   "de-CH@Europe/Zurich",
                                   "ar-EG",
                                   "hi-IN@Asia/Kolkata",
                                   "fr-FR",
                                   "zh-TW",
                                   "fa-IR-u-ca-persian",
                                   "en-US@America/Chicago"};

const TestField& FieldAt(size_t index) {
  static const auto& fields = *[] {
    auto* all = new std::deque<TestField>;
    for (const auto& field : kFields) all->emplace_back(field[0], field[1]);
    return all;
  }();
  return fields[index % fields.size()];
}

void SetPattern(const std::string& pattern, size_t choice, v1::GlobalFormats& formats) {
  if (choice % 4 == 0) formats.mutable_number()->set_pattern(pattern);
  if (choice % 4 == 1) formats.mutable_date()->set_pattern(pattern);
  if (choice % 4 == 2) formats.mutable_time()->set_pattern(pattern);
  if (choice % 4 == 3) formats.mutable_date_time()->set_pattern(pattern);
}

void Check(uint8_t field_choice, uint8_t place_choice, absl::string_view input) {
  const TestField& field = FieldAt(field_choice);
  Context context = At(kPlaces[place_choice % std::size(kPlaces)]);
  const std::pair<std::string, std::string> parts = absl::StrSplit(input, absl::MaxSplits('\n', 1));
  if (!parts.second.empty()) {
    SetPattern(parts.second, place_choice / std::size(kPlaces), context.formats.emplace());
  }
  const absl::StatusOr<Value> value = field.Parse(parts.first, context);
  if (!value.ok() || !value->has_value()) return;
  const absl::StatusOr<std::string> text = field.Print(*value, context);
  // A year or a number may be past what can be printed, and an arbitrary pattern may be ambiguous.
  if (absl::IsOutOfRange(text.status())) return;
  if (!text.ok()) std::abort();
  const absl::StatusOr<Value> again = field.Parse(*text, context);
  if (context.formats || absl::IsOutOfRange(again.status())) return;
  if (!again.ok()) std::abort();
  const absl::StatusOr<Value> settled = field.Parse(field.Print(*again, context).value(), context);
  if (!settled.ok() || *settled != *again) std::abort();
}

}  // namespace
}  // namespace protobind::test

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  protobind::test::Check(data[0], data[1], {reinterpret_cast<const char*>(data) + 2, size - 2});
  return 0;
}
