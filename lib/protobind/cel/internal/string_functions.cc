// The functions of strings, those of the strings extension included. An index counts code points.

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "protobind/cel/internal/collections.h"
#include "protobind/cel/internal/overloads.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal::cel {
namespace {

constexpr size_t kNone = absl::string_view::npos;

Val BadIndex() { return Val::Error("the index is outside the string"); }

// For a function that reads its string arguments a few times at most.
template <Body kBody>
Val Scanning(const Call& call) {
  size_t bytes = 0;
  for (size_t i = 0; i < call.count; ++i) bytes += call[i].size;
  return call.frame.ChargeScan(bytes) ? kBody(call) : Exhausted();
}

// In linear time, which string_view::find does not promise.
size_t Find(absl::string_view text, absl::string_view part, size_t from) {
  const void* found = memmem(text.data() + from, text.size() - from, part.data(), part.size());
  return found != nullptr ? static_cast<size_t>(static_cast<const char*>(found) - text.data())
                          : kNone;
}

// Agrees with CountCodePoints even on a proto2 string that is not UTF-8.
size_t NextBoundary(absl::string_view text, size_t offset) {
  do {
    ++offset;
  } while (offset < text.size() && (text[offset] & 0xC0) == 0x80);
  return offset;
}

// The end of the text has an index too.
std::optional<size_t> OffsetOf(absl::string_view text, int64_t index) {
  size_t offset = 0;
  for (; index > 0 && offset < text.size(); --index) offset = NextBoundary(text, offset);
  return index == 0 ? std::optional(offset) : std::nullopt;
}

Val IndexAt(absl::string_view text, size_t offset) {
  return Val::Int(offset == kNone ? -1
                                  : static_cast<int64_t>(CountCodePoints(text.substr(0, offset))));
}

// The optional count that is the argument at `index`. A negative one means no limit.
uint64_t LimitAt(const Call& call, size_t index) {
  return index < call.count ? call[index].natural() : std::numeric_limits<uint64_t>::max();
}

Val StringSize(const Call& call) {
  if (!call.frame.ChargeScan(call[0].size)) return Exhausted();
  const absl::string_view text = call[0].text();
  return Val::Int(static_cast<int64_t>(IsAscii(text) ? text.size() : CountCodePoints(text)));
}

Val Contains(const Call& call) {
  return Val::Bool(Find(call[0].text(), call[1].text(), 0) != kNone);
}

template <bool (*kTest)(absl::string_view, absl::string_view)>
Val HasAffix(const Call& call) {
  if (!call.frame.ChargeScan(call[1].size)) return Exhausted();
  return Val::Bool(kTest(call[0].text(), call[1].text()));
}

Val CharAt(const Call& call) {
  const absl::string_view text = call[0].text();
  const std::optional<size_t> start = OffsetOf(text, call[1].integer);
  return start ? Val::String(text.substr(*start, NextBoundary(text, *start) - *start)) : BadIndex();
}

Val IndexOf(const Call& call) {
  const absl::string_view text = call[0].text();
  const std::optional<size_t> from = OffsetOf(text, call.count > 2 ? call[2].integer : 0);
  return from ? IndexAt(text, Find(text, call[1].text(), *from)) : BadIndex();
}

Val LastIndexOf(const Call& call) {
  const absl::string_view text = call[0].text();
  const absl::string_view part = call[1].text();
  const std::optional<size_t> last = call.count > 2 ? OffsetOf(text, call[2].integer) : text.size();
  if (!last) return BadIndex();
  const absl::string_view searched = text.substr(0, *last + part.size());
  if (!call.frame.ChargeMemory(searched.size() + part.size())) return Exhausted();
  const size_t from_end = Find(std::string(searched.rbegin(), searched.rend()),
                               std::string(part.rbegin(), part.rend()), 0);
  return IndexAt(text, from_end == kNone ? kNone : searched.size() - from_end - part.size());
}

Val Substring(const Call& call) {
  const absl::string_view text = call[0].text();
  const std::optional<size_t> start = OffsetOf(text, call[1].integer);
  const std::optional<size_t> end = call.count > 2 ? OffsetOf(text, call[2].integer) : text.size();
  if (!start || !end) return BadIndex();
  if (*start > *end) return Val::Error("the substring starts after its end");
  return Val::String(text.substr(*start, *end - *start));
}

Val Trim(const Call& call) { return Val::String(StripSpace(call[0].text())); }

template <char (*kConvert)(unsigned char)>
Val ChangeCase(const Call& call) {
  char* changed = call.frame.New<char>(call[0].size);
  if (changed == nullptr) return Exhausted();
  std::transform(call[0].chars, call[0].chars + call[0].size, changed, kConvert);
  return Val::String({changed, call[0].size});
}

Val Reverse(const Call& call) {
  const absl::string_view text = call[0].text();
  char* reversed = call.frame.New<char>(text.size());
  if (reversed == nullptr) return Exhausted();
  for (size_t start = 0, end = 0; start < text.size(); start = end) {
    end = NextBoundary(text, start);
    std::copy(text.begin() + start, text.begin() + end, reversed + text.size() - end);
  }
  return Val::String({reversed, text.size()});
}

Val Replace(const Call& call) {
  const absl::string_view text = call[0].text();
  const absl::string_view old = call[1].text();
  std::string out;
  size_t copied = 0;
  size_t from = 0;
  for (uint64_t left = LimitAt(call, 3); left > 0 && from <= text.size(); --left) {
    const size_t found = Find(text, old, from);
    if (found == kNone) break;
    if (!call.frame.Charge(2) || !call.frame.ChargeMemory(call[2].size)) return Exhausted();
    out.append(text.data() + copied, found - copied).append(call[2].chars, call[2].size);
    if (out.size() > kMaxBuiltBytes) break;
    copied = found + old.size();
    from = old.empty() ? NextBoundary(text, found) : copied;
  }
  return call.frame.CopyText(Kind::kString, out.append(text.data() + copied, text.size() - copied));
}

Val Split(const Call& call) {
  absl::string_view rest = call[0].text();
  const absl::string_view separator = call[1].text();
  std::vector<Val> parts;
  for (uint64_t left = LimitAt(call, 2); left > 0 && !(rest.empty() && separator.empty()); --left) {
    if (!call.frame.ChargeMemory(sizeof(Val))) return Exhausted();
    size_t end = kNone;
    if (left > 1) end = separator.empty() ? NextBoundary(rest, 0) : Find(rest, separator, 0);
    parts.push_back(Val::String(rest.substr(0, end)));
    if (end == kNone) break;
    rest.remove_prefix(end + separator.size());
  }
  Val* elements = call.frame.New<Val>(parts.size());
  if (elements == nullptr) return Exhausted();
  std::copy(parts.begin(), parts.end(), elements);
  return MakeList(elements, parts.size(), call.frame);
}

Val JoinStrings(const Call& call) {
  const Val separator = call.count > 1 ? call[1] : Val::String("");
  std::string out;
  for (size_t i = 0; i < call[0].size && out.size() <= kMaxBuiltBytes; ++i) {
    PROTOBIND_CEL_TRY(element, ElementAt(call[0], i, call.frame));
    if (element.kind != Kind::kString) return Val::Error("only strings can be joined");
    if (!call.frame.ChargeMemory(sizeof(Val) + element.size + separator.size)) return Exhausted();
    out.append(separator.chars, i > 0 ? separator.size : 0).append(element.chars, element.size);
  }
  return call.frame.CopyText(Kind::kString, out);
}

constexpr Builtin kStringFunctions[] = {
    {"size", "string", "int", StringSize},
    {".size", "string", "int", StringSize},
    {".contains", "string string|bytes bytes", "bool", Scanning<Contains>},
    {".startsWith", "string string|bytes bytes", "bool", HasAffix<absl::StartsWith>},
    {".endsWith", "string string|bytes bytes", "bool", HasAffix<absl::EndsWith>},
    {".charAt", "string int", "string", Scanning<CharAt>},
    {".indexOf", "string string|string string int", "int", Scanning<IndexOf>},
    {".lastIndexOf", "string string|string string int", "int", Scanning<LastIndexOf>},
    {".substring", "string int|string int int", "string", Scanning<Substring>},
    {".trim", "string", "string", Scanning<Trim>},
    {".lowerAscii", "string", "string", ChangeCase<absl::ascii_tolower>},
    {".upperAscii", "string", "string", ChangeCase<absl::ascii_toupper>},
    {".reverse", "string", "string", Reverse},
    {".replace", "string string string|string string string int", "string", Scanning<Replace>},
    {".split", "string string|string string int", "list<string>", Scanning<Split>},
    {".join", "list<string>|list<string> string", "string", JoinStrings},
};

}  // namespace

absl::Span<const Builtin> StringFunctions() { return kStringFunctions; }

}  // namespace protobind::internal::cel
