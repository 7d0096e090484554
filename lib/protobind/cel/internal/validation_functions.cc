// The functions that protovalidate adds to CEL.

#include <cmath>
#include <cstdint>
#include <optional>

#include "protobind/cel/internal/equality.h"
#include "protobind/cel/internal/fields.h"
#include "protobind/cel/internal/overloads.h"
#include "protobind/text/internal/addresses.h"

namespace protobind::internal::cel {
namespace {

// Reading an address takes about a step for every two bytes.
bool ChargeAddress(const Call& call) { return call.frame.Charge(4 + size_t{call[0].size} / 2); }

template <bool (*kTest)(absl::string_view)>
Val IsAddress(const Call& call) {
  return ChargeAddress(call) ? Val::Bool(kTest(call[0].text())) : Exhausted();
}

// 0 stands for either version. Gives nothing for a version that does not exist.
std::optional<int> IpVersion(const Call& call) {
  const int64_t version = call.count > 1 && call[1].kind != Kind::kBool ? call[1].integer : 0;
  if (version != 0 && version != 4 && version != 6) return std::nullopt;
  return static_cast<int>(version);
}

Val Ip(const Call& call) {
  if (!ChargeAddress(call)) return Exhausted();
  const std::optional<int> version = IpVersion(call);
  return Val::Bool(version && IsIp(call[0].text(), *version));
}

Val IpPrefix(const Call& call) {
  if (!ChargeAddress(call)) return Exhausted();
  const std::optional<int> version = IpVersion(call);
  return Val::Bool(version && IsIpPrefix(call[0].text(), *version, call[call.count - 1].is_true()));
}

Val HostAndPort(const Call& call) {
  if (!ChargeAddress(call)) return Exhausted();
  return Val::Bool(IsHostAndPort(call[0].text(), call[1].is_true()));
}

Val IsInfinite(const Call& call) {
  const int64_t sign = call.count > 1 ? call[1].integer : 0;
  return Val::Bool(std::isinf(call[0].real) && (sign == 0 || (sign > 0) == (call[0].real > 0)));
}

constexpr Builtin kValidationFunctions[] = {
    {".isNan", "double", "bool",
     [](const Call& call) { return Val::Bool(std::isnan(call[0].real)); }},
    {".isInf", "double|double int", "bool", IsInfinite},
    {".unique", "list<T>", "bool",
     [](const Call& call) { return AllDistinct(call[0], call.frame); }},
    {".isHostname", "string", "bool", IsAddress<IsHostname>},
    {".isEmail", "string", "bool", IsAddress<IsAsciiEmail>},
    {".isUri", "string", "bool", IsAddress<IsUri>},
    {".isUriRef", "string", "bool", IsAddress<IsUriRef>},
    {".isIp", "string|string int|string uint", "bool", Ip},
    {".isIpPrefix", "string|string bool|string int|string uint|string int bool|string uint bool",
     "bool", IpPrefix},
    {".isHostAndPort", "string bool", "bool", HostAndPort},
    {"getField", "dyn string", "dyn",
     [](const Call& call) { return SelectByName(call[0], call[1].text(), call.frame); }},
};

}  // namespace

absl::Span<const Builtin> ValidationFunctions() { return kValidationFunctions; }

}  // namespace protobind::internal::cel
