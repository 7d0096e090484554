// Orders google.type's Date and TimeOfDay, and makes numbers of its Decimal and Money.
#include <limits>

#include "absl/strings/numbers.h"
#include "protobind/cel/internal/equality.h"
#include "protobind/cel/internal/fields.h"
#include "protobind/cel/internal/overloads.h"

namespace protobind::internal::cel {
namespace {

Val WrongFields() { return Val::Error("the message has a google.type name, but other fields"); }

// Their fields are all int32, from the largest unit down. So a partial date has its place too.
template <int kWanted>
Val RelateCivil(const Call& call) {
  if (!call.frame.Charge(64)) return Exhausted();
  const MessageView a(ValueOf(call[0].message, call.frame), call.frame.scratch());
  const MessageView b(ValueOf(call[1].message, call.frame), call.frame.scratch());
  if (a.type().kind == ValueKind::kMessage || b.type().kind != a.type().kind) return WrongFields();
  int order = kSame;
  for (size_t i = 0; i < a.type().fields.size() && order == kSame; ++i) {
    order = OrderOf(a.Get(i).as_int(), b.Get(i).as_int());
  }
  return Val::Bool((order & kWanted) != 0);
}

Val DoubleOfAmount(const Call& call) {
  const ValueView amount = ValueOf(call[0].message, call.frame);
  if (amount.type().kind == ValueKind::kMessage) return WrongFields();
  const size_t text_size = MessageView(amount, call.frame.scratch()).Get(0).bits;
  if (!call.frame.Charge(64 + text_size)) return Exhausted();
  const std::optional<Decimal> exact = DecimalOf(amount);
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
