#include "protobind/rules/internal/present_time.h"

#include <tuple>

#include "protobind/schema/internal/well_known.h"

namespace protobind::internal {
namespace {

template <typename T>
int Order(const T& a, const T& b) {
  return a < b ? -1 : b < a ? 1 : 0;
}

std::optional<int> CompareDate(const pb::Message& date, absl::CivilSecond now) {
  const auto part = [&](int index) {
    return date.GetReflection()->GetInt32(date, date.GetDescriptor()->field(index));
  };
  const int64_t year = part(0);
  const int month = part(1);
  const int day = part(2);
  if ((month == 0 && day != 0) || !IsValidDate(year, month == 0 ? 1 : month, day == 0 ? 1 : day)) {
    return std::nullopt;
  }
  return Order(std::tuple(year, month, day),
               std::tuple<int64_t, int, int>(now.year(), month == 0 ? 0 : now.month(),
                                             day == 0 ? 0 : now.day()));
}

}  // namespace

std::optional<int> CompareWithPresent(const ValueView& value, ValueKind kind,
                                      const ResolvedContext& context) {
  if (kind == ValueKind::kInt64) return Order(value.as_int(), absl::ToUnixMillis(context.now()));
  const SecondsAndNanos now = FromTime(context.now());
  if (kind == ValueKind::kTimestamp) {
    if (!IsValidTimestamp(value.as_time())) return std::nullopt;
    return Order(value.as_time(), now);
  }
  const absl::CivilSecond local = ToCivil(now, context.time_zone()).civil;
  if (kind == ValueKind::kDate) return CompareDate(*value.message, local);
  const std::optional<CivilFields> fields = ReadCivil(*value.message, kind);
  if (!fields) return std::nullopt;
  if (kind == ValueKind::kTimeOfDay) {
    const auto since_midnight = [](absl::CivilSecond time) {
      return time - absl::CivilSecond(absl::CivilDay(time));
    };
    return Order(SecondsAndNanos{since_midnight(fields->civil), fields->nanos},
                 SecondsAndNanos{since_midnight(local), now.nanos});
  }
  const std::optional<SecondsAndNanos> instant = ToInstant(*fields, context.time_zone());
  if (!instant) return std::nullopt;
  return Order(*instant, now);
}

}  // namespace protobind::internal
