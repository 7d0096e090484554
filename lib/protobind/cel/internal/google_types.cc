// Orders google.type's Date and TimeOfDay, and makes numbers of its Decimal and Money.
#include <limits>

#include "absl/strings/numbers.h"
#include "protobind/cel/internal/equality.h"
#include "protobind/cel/internal/overloads.h"
#include "protobind/schema/internal/well_known.h"

namespace protobind::internal::cel {
namespace {

Val WrongFields() { return Val::Error("the message has a google.type name, but other fields"); }

// Their fields are all int32, from the largest unit down. So a partial date has its place too.
template <int kWanted>
Val RelateCivil(const Call& call) {
  if (!call.frame.Charge(64)) return Exhausted();
  const auto part = [&](size_t argument, int index) {
    const pb::Message& message = *call[argument].message;
    return message.GetReflection()->GetInt32(message, message.GetDescriptor()->field(index));
  };
  const pb::Descriptor& type = *call[0].message->GetDescriptor();
  const ValueKind kind = KindOf(type);
  if (kind == ValueKind::kMessage || KindOf(*call[1].message->GetDescriptor()) != kind)
    return WrongFields();
  int order = kSame;
  for (int i = 0; i < type.field_count() && order == kSame; ++i) {
    if (part(0, i) != part(1, i)) order = part(0, i) < part(1, i) ? kLess : kGreater;
  }
  return Val::Bool((order & kWanted) != 0);
}

Val DoubleOfAmount(const Call& call) {
  const pb::Message& message = *call[0].message;
  if (!call.frame.Charge(64 + message.ByteSizeLong())) return Exhausted();
  const ValueKind kind = KindOf(*message.GetDescriptor());
  if (kind == ValueKind::kMessage) return WrongFields();
  const std::optional<Decimal> exact = ReadDecimal(message, kind);
  // Input must not be able to fail the call, so there is a result for every amount.
  double number = 0;
  const bool read = exact && absl::SimpleAtod(exact->ToString(), &number);
  return Val::Double(read ? number : std::numeric_limits<double>::quiet_NaN());
}

constexpr char kCivil[] =
    "google.type.Date google.type.Date|google.type.TimeOfDay google.type.TimeOfDay";

constexpr Builtin kFunctions[] = {
    {"<", kCivil, "bool", RelateCivil<kLess>},
    {"<=", kCivil, "bool", RelateCivil<kLess | kSame>},
    {">", kCivil, "bool", RelateCivil<kGreater>},
    {">=", kCivil, "bool", RelateCivil<kGreater | kSame>},
    {"double", "google.type.Decimal|google.type.Money", "double", DoubleOfAmount},
};

}  // namespace

absl::Span<const Builtin> GoogleTypes() { return kFunctions; }

}  // namespace protobind::internal::cel
