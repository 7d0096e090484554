// The input is a pattern, a line break and a text. The table must agree with RE2.

#include "absl/strings/str_split.h"
#include "protobind/rules/internal/check_digits.h"
#include "protobind/text/internal/addresses.h"
#include "protobind/text/internal/pattern.h"
#include "tests/fuzz/target.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace internal = protobind::internal;
  using protobind::fuzz::Require;
  const std::pair<absl::string_view, absl::string_view> parts = absl::StrSplit(
      absl::string_view(reinterpret_cast<const char*>(data), size), absl::MaxSplits('\n', 1));
  const auto [source, text] = parts;
  for (const bool whole : {true, false}) {
    const auto pattern = internal::Pattern::Compile(source, whole);
    if (pattern.ok())
      Require((*pattern)->Matches(text) == (*pattern)->MatchesByRe2(text), "both agree");
  }

  // The matchers of the built-in formats.
  Require(!internal::IsUri(text) || internal::IsUriRef(text), "a URI is a reference");
  Require(!internal::IsIpPrefix(text, 0, true) || internal::IsIpPrefix(text, 0, false),
          "strict is stricter");
  Require(!(internal::IsHostname(text) || internal::IsIp(text, 4)) ||
              internal::IsHostAndPort(text, false),
          "a host needs no port");
  const int kinds =
      int{internal::IsUrl(text)} + int{internal::IsEmail(text) || internal::IsAsciiEmail(text)} +
      int{internal::IsUuid(text) || internal::IsCardNumber(text) || internal::IsIsbn(text)};
  Require(kinds <= 1, "no text is of two kinds");
  return 0;
}
