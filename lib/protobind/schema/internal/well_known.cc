#include "protobind/schema/internal/well_known.h"

#include <algorithm>
#include <tuple>

#include "google/protobuf/dynamic_message.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "protobind/text/internal/locales.h"

namespace protobind::internal {
namespace {

int32_t Int32At(const pb::Message& message, int index) {
  return message.GetReflection()->GetInt32(message, message.GetDescriptor()->field(index));
}

std::string StringAt(const pb::Message& message, int index) {
  return message.GetReflection()->GetString(message, message.GetDescriptor()->field(index));
}

bool FindOffset(const CivilParts& parts, CivilFields& fields) {
  if (parts.offset) {
    constexpr int64_t kDay = 86400;
    const SecondsAndNanos value = *parts.offset;
    if (value.seconds <= -kDay || value.seconds >= kDay || value.nanos != 0) return false;
    fields.utc_offset = static_cast<int32_t>(value.seconds);
  } else if (parts.zone) {
    const auto zone = LoadZone(*parts.zone);
    const auto instant = zone.ok() ? ToInstant(fields, *zone) : std::nullopt;
    if (!instant) return false;
    fields.utc_offset = ToCivil(*instant, *zone).utc_offset;
  }
  return true;
}

}  // namespace

SecondsAndNanos ReadSecondsAndNanos(const pb::Message& message) {
  const pb::Descriptor& type = *message.GetDescriptor();
  const pb::Reflection& reflection = *message.GetReflection();
  return {reflection.GetInt64(message, type.field(0)), reflection.GetInt32(message, type.field(1))};
}

void WriteSecondsAndNanos(SecondsAndNanos value, pb::Message& message) {
  const pb::Descriptor& type = *message.GetDescriptor();
  message.GetReflection()->SetInt64(&message, type.field(0), value.seconds);
  message.GetReflection()->SetInt32(&message, type.field(1), value.nanos);
}

std::optional<CivilFields> ReadCivil(const pb::Message& message, ValueKind kind) {
  const pb::Descriptor& type = *message.GetDescriptor();
  const pb::Reflection& reflection = *message.GetReflection();
  CivilParts parts;
  for (int i = 0; i < std::min(type.field_count(), 7); ++i) parts.numbers[i] = Int32At(message, i);
  std::string zone;
  if (kind == ValueKind::kDateTime && reflection.HasField(message, type.field(7)))
    parts.offset = ReadSecondsAndNanos(reflection.GetMessage(message, type.field(7)));
  if (kind == ValueKind::kDateTime && reflection.HasField(message, type.field(8)))
    parts.zone = zone = StringAt(reflection.GetMessage(message, type.field(8)), 0);
  return CivilFromParts(parts, kind);
}

std::optional<CivilFields> CivilFromParts(const CivilParts& parts, ValueKind kind) {
  CivilFields fields;
  fields.has_date = kind != ValueKind::kTimeOfDay;
  fields.has_time = kind != ValueKind::kDate;
  int numbers[] = {1970, 1, 1, 0, 0, 0, 0};
  const int first = fields.has_date ? 0 : 3;
  for (int i = first; i < (fields.has_time ? 7 : 3); ++i) numbers[i] = parts.numbers[i - first];
  const auto [year, month, day, hour, minute, second, nanos] = numbers;
  if (!IsValidDate(year, month, day) || hour < 0 || hour > 23 || minute < 0 || minute > 59 ||
      second < 0 || second > 59 || nanos < 0 || nanos >= kNanosPerSecond) {
    return std::nullopt;
  }
  fields.civil = absl::CivilSecond(year, month, day, hour, minute, second);
  fields.nanos = nanos;
  if (kind == ValueKind::kDateTime && !FindOffset(parts, fields)) return std::nullopt;
  return fields;
}

std::optional<Decimal> ReadDecimal(const pb::Message& message, ValueKind kind) {
  if (kind == ValueKind::kDecimal) return DecimalFromText(StringAt(message, 0));
  return DecimalFromUnits(
      message.GetReflection()->GetInt64(message, message.GetDescriptor()->field(1)),
      Int32At(message, 2));
}

// google.type.Decimal says that the empty string is zero.
std::optional<Decimal> DecimalFromText(absl::string_view text) {
  return text.empty() ? Decimal() : Decimal::Parse(text);
}

std::optional<Decimal> DecimalFromUnits(int64_t units, int32_t nanos) {
  if (nanos <= -kNanosPerSecond || nanos >= kNanosPerSecond || (units < 0 && nanos > 0) ||
      (units > 0 && nanos < 0)) {
    return std::nullopt;
  }
  return Decimal::OfUnits(units, nanos);
}

absl::string_view TypeNameInUrl(absl::string_view type_url) {
  return type_url.substr(type_url.rfind('/') + 1);
}

std::unique_ptr<pb::MessageFactory> NewMessageFactory() {
  auto factory = std::make_unique<pb::DynamicMessageFactory>();
  factory->SetDelegateToGeneratedFactory(true);
  return factory;
}

const pb::Descriptor* PayloadType(const pb::Message& any) {
  return PayloadType(*any.GetDescriptor(), StringAt(any, 0));
}

const pb::Descriptor* PayloadType(const pb::Descriptor& any, absl::string_view type_url) {
  // Older versions look a name up only as a std::string. This one keeps its memory.
  thread_local std::string name;
  constexpr size_t kLongestKept = 1024;
  if (name.capacity() > kLongestKept) std::string().swap(name);
  const absl::string_view given = TypeNameInUrl(type_url);
  return any.file()->pool()->FindMessageTypeByName(name.assign(given.data(), given.size()));
}

std::unique_ptr<pb::Message> Unpack(const pb::Message& any, const pb::Descriptor& type,
                                    pb::MessageFactory& factory) {
  std::unique_ptr<pb::Message> payload(factory.GetPrototype(&type)->New());
  if (!payload->ParsePartialFromString(StringAt(any, 1))) return nullptr;
  return payload;
}

std::string DeterministicBytes(const pb::Message& message) {
  std::string bytes;
  {
    pb::io::StringOutputStream stream(&bytes);
    pb::io::CodedOutputStream output(&stream);
    output.SetSerializationDeterministic(true);
    // It fails only past 2 GiB, which no message that was parsed or bound has.
    std::ignore = message.SerializePartialToCodedStream(&output);
  }
  return bytes;
}

}  // namespace protobind::internal
