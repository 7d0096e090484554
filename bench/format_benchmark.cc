// Parsing a localized number and a patterned date, beside a ready ICU formatter's own parse. ICU
// gets its text in UTF-16 already and builds no message; protobind starts from UTF-8, finds the
// locale's grammar on each call, and ends with the field's value.

#include <memory>

#include "benchmark/benchmark.h"
#include "formatted.pb.h"
#include "protobind/format/conversion_service.h"
#include "protobind/format/internal/field_format.h"
#include "unicode/numfmt.h"
#include "unicode/smpdtfmt.h"

namespace protobind::bench {
namespace {

constexpr char kNumberText[] = "1.234.567,89";
constexpr double kNumber = 1234567.89;
constexpr char kDateText[] = "09.03.2025 14:30";
constexpr int64_t kSeconds = 1741527000;

template <typename Parse, typename Check>
void Run(benchmark::State& state, Parse parse, Check check) {
  if (!check(parse())) return state.SkipWithError("wrong result");
  for ([[maybe_unused]] auto iteration : state) {
    auto result = parse();
    benchmark::DoNotOptimize(result);
  }
}

template <typename Check>
void RunProtobind(benchmark::State& state, const char* field, absl::string_view text, Check check) {
  const ConversionService conversions;
  const FormatterPtr formatter =
      internal::ResolveFieldFormat(conversions, *Formatted::descriptor()->FindFieldByName(field))
          .value()
          .formatter;
  Context german;
  german.locale = "de-DE";
  german.time_zone = "Europe/Berlin";
  const ResolvedContext context = ResolvedContext::Resolve(german).value();
  Run(
      state, [&] { return formatter->Parse(text, context); },
      [&](const absl::StatusOr<Value>& value) { return value.ok() && check(*value); });
}

void NumberIcu(benchmark::State& state) {
  UErrorCode error = U_ZERO_ERROR;
  const std::unique_ptr<icu::NumberFormat> format(
      icu::NumberFormat::createInstance(icu::Locale::getGermany(), error));
  const icu::UnicodeString text(kNumberText);
  Run(
      state,
      [&] {
        icu::Formattable number;
        format->parse(text, number, error);
        return number.getDouble(error);
      },
      [](double number) { return number == kNumber; });
}

void NumberProtobind(benchmark::State& state) {
  RunProtobind(state, "number", kNumberText, [](const Value& value) { return value == kNumber; });
}

void DateIcu(benchmark::State& state) {
  UErrorCode error = U_ZERO_ERROR;
  icu::SimpleDateFormat format("dd.MM.yyyy HH:mm", icu::Locale::getGermany(), error);
  format.adoptTimeZone(icu::TimeZone::createTimeZone("Europe/Berlin"));
  const icu::UnicodeString text(kDateText);
  Run(
      state, [&] { return format.parse(text, error); },
      [](UDate millis) { return millis == kSeconds * 1000.0; });
}

void DateProtobind(benchmark::State& state) {
  google::protobuf::Timestamp expected;
  expected.set_seconds(kSeconds);
  RunProtobind(state, "date", kDateText, [&](const Value& value) { return value == expected; });
}

BENCHMARK(NumberIcu)->Name("Number/Icu");
BENCHMARK(NumberProtobind)->Name("Number/Protobind");
BENCHMARK(DateIcu)->Name("Date/Icu");
BENCHMARK(DateProtobind)->Name("Date/Protobind");

}  // namespace
}  // namespace protobind::bench

BENCHMARK_MAIN();
