#include "protobind/json/internal/mapping.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/text/internal/number_text.h"

namespace protobind::internal {
namespace {

JsonForm FindForm(const pb::Descriptor& type) {
  const ValueKind kind = KindOf(type);
  if (kind <= ValueKind::kBytes) return JsonForm::kWrapper;
  if (kind == ValueKind::kTimestamp) return JsonForm::kTimestamp;
  if (kind == ValueKind::kDuration) return JsonForm::kDuration;
  if (kind == ValueKind::kFieldMask) return JsonForm::kFieldMask;
  if (kind == ValueKind::kAny) return JsonForm::kAny;
  if (kind != ValueKind::kJson) return JsonForm::kObject;
  if (type.field(0)->is_map()) return JsonForm::kStruct;
  if (type.field(0)->is_repeated()) return JsonForm::kListValue;
  return type.oneof_decl_count() == 1 ? JsonForm::kValue : JsonForm::kObject;
}

// Takes a number of at most that many digits, and then the separator.
bool TakePart(absl::string_view& text, size_t max_digits, absl::string_view separator, int& value) {
  const absl::string_view digits = TakeDigits(text);
  value = 0;
  for (const char digit : digits.substr(0, max_digits)) value = value * 10 + (digit - '0');
  return !digits.empty() && digits.size() <= max_digits && absl::ConsumePrefix(&text, separator);
}

// Takes the digits after a point, if there is one. False if they are finer than a nanosecond.
bool TakeNanos(absl::string_view& text, int32_t& nanos) {
  constexpr size_t kDigits = 9;
  const absl::string_view digits = absl::ConsumePrefix(&text, ".") ? TakeDigits(text) : "";
  nanos = 0;
  for (size_t i = 0; i < kDigits; ++i) {
    nanos = nanos * 10 + (i < digits.size() ? digits[i] - '0' : 0);
  }
  return digits.find_first_not_of('0', kDigits) == digits.npos;
}

// Moves the quoted key that `text` starts with to `out`. False if it is not closed.
bool TakeQuotedKey(absl::string_view& text, std::string& out) {
  size_t end = 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  if (end >= text.size()) return false;
  absl::StrAppend(&out, text.substr(0, end + 1));
  text.remove_prefix(end + 1);
  return true;
}

// Moves the text before the next comma or parenthesis to `path`, in proto spelling.
bool TakePath(absl::string_view& text, std::string& path) {
  while (!text.empty() && !absl::StrContains(",()", text.front())) {
    if (text.front() == '"') {
      if (!TakeQuotedKey(text, path)) return false;
      continue;
    }
    if (absl::ascii_isupper(text.front())) path += '_';
    path += absl::ascii_tolower(text.front());
    text.remove_prefix(1);
  }
  return true;
}

}  // namespace

JsonForm JsonForms::Of(const pb::Descriptor& type) {
  if (!absl::StartsWith(View(type.full_name()), "google.protobuf.")) return JsonForm::kObject;
  const auto [entry, is_new] = known_.try_emplace(&type);
  if (is_new) entry->second = FindForm(type);
  return entry->second;
}

bool IsNullValue(const pb::FieldDescriptor& field) {
  return field.type() == pb::FieldDescriptor::TYPE_ENUM &&
         View(field.enum_type()->full_name()) == "google.protobuf.NullValue";
}

WireType WireTypeOf(const pb::FieldDescriptor& field) {
  switch (field.type()) {
    case pb::FieldDescriptor::TYPE_DOUBLE:
    case pb::FieldDescriptor::TYPE_FIXED64:
    case pb::FieldDescriptor::TYPE_SFIXED64:
      return kFixed64;
    case pb::FieldDescriptor::TYPE_FLOAT:
    case pb::FieldDescriptor::TYPE_FIXED32:
    case pb::FieldDescriptor::TYPE_SFIXED32:
      return kFixed32;
    case pb::FieldDescriptor::TYPE_STRING:
    case pb::FieldDescriptor::TYPE_BYTES:
    case pb::FieldDescriptor::TYPE_MESSAGE:
      return kLength;
    case pb::FieldDescriptor::TYPE_GROUP:
      return kStartGroup;
    default:
      return kVarint;
  }
}

std::string ExtensionKey(const pb::FieldDescriptor& extension) {
  return absl::StrCat("[", View(extension.full_name()), "]");
}

const pb::Descriptor* FindPayloadType(absl::string_view url, const pb::DescriptorPool& pool,
                                      JsonFault& fault) {
  if (!absl::StrContains(url, '/')) {
    fault.SetWithValue("the @type must be a URL such as type.googleapis.com/package.Name", url);
    return nullptr;
  }
  const pb::Descriptor* type = pool.FindMessageTypeByName(std::string(TypeNameInUrl(url)));
  if (type == nullptr) fault.SetWithValue("the @type names no message type of the schema", url);
  return type;
}

std::optional<SecondsAndNanos> ParseJsonTimestamp(absl::string_view text) {
  int year = 0;
  int month = 0;
  int day = 0;
  int hour = 0;
  int minute = 0;
  int second = 0;
  SecondsAndNanos instant{0, 0};
  if (!TakePart(text, 4, "-", year) || !TakePart(text, 2, "-", month) ||
      !TakePart(text, 2, "T", day) || !TakePart(text, 2, ":", hour) ||
      !TakePart(text, 2, ":", minute) || !TakePart(text, 2, "", second) ||
      !TakeNanos(text, instant.nanos) || !IsValidDate(year, month, day) || hour > 23 ||
      minute > 59 || second > 59) {
    return std::nullopt;
  }
  instant.seconds =
      absl::CivilSecond(year, month, day, hour, minute, second) - absl::CivilSecond(1970);
  if (!absl::ConsumePrefix(&text, "Z")) {
    const bool west = absl::ConsumePrefix(&text, "-");
    if (!(west || absl::ConsumePrefix(&text, "+")) || !TakePart(text, 2, ":", hour) ||
        !TakePart(text, 2, "", minute) || hour > 23 || minute > 59) {
      return std::nullopt;
    }
    instant.seconds += int64_t{west ? 60 : -60} * (hour * 60 + minute);
  }
  if (!text.empty() || !IsValidTimestamp(instant)) return std::nullopt;
  return instant;
}

std::optional<SecondsAndNanos> ParseJsonDuration(absl::string_view text) {
  if (!absl::ConsumeSuffix(&text, "s")) return std::nullopt;
  text = absl::StripAsciiWhitespace(text);
  const bool negative = !absl::ConsumePrefix(&text, "+") && absl::ConsumePrefix(&text, "-");
  SecondsAndNanos duration{0, 0};
  if (!absl::SimpleAtoi(TakeDigits(text), &duration.seconds) || !TakeNanos(text, duration.nanos) ||
      !text.empty() || !IsValidDuration(duration)) {
    return std::nullopt;
  }
  return negative ? SecondsAndNanos{-duration.seconds, -duration.nanos} : duration;
}

std::optional<std::vector<std::string>> ParseJsonFieldMask(absl::string_view text) {
  // What stands before a parenthesis is copied for each path in it, so the result needs a bound.
  constexpr size_t kMostGrowth = 32;
  const size_t most_bytes = kMostGrowth * text.size();
  size_t bytes = 0;
  std::vector<std::string> paths;
  std::string path;
  std::vector<size_t> prefix_sizes = {0};  // One more for each open parenthesis.
  while (!text.empty()) {
    std::string tail;
    if (!TakePath(text, tail)) return std::nullopt;
    absl::StrAppend(&path, path.empty() || tail.empty() || tail.front() == '[' ? "" : ".", tail);
    if (absl::ConsumePrefix(&text, "(")) {
      prefix_sizes.push_back(path.size());
      continue;
    }
    if (!tail.empty()) bytes += paths.emplace_back(path).size();
    if (!absl::ConsumePrefix(&text, ",") && absl::ConsumePrefix(&text, ")")) {
      prefix_sizes.pop_back();
    }
    if (prefix_sizes.empty() || bytes > most_bytes) return std::nullopt;
    path.resize(prefix_sizes.back());
  }
  if (prefix_sizes.size() > 1) return std::nullopt;
  return paths;
}

std::optional<std::string> PrintJsonFieldMask(const std::vector<std::string>& paths) {
  std::string text;
  for (absl::string_view path : paths) {
    if (!text.empty()) text += ',';
    while (!path.empty()) {
      if (path.front() == '"') {
        if (!TakeQuotedKey(path, text)) return std::nullopt;
        continue;
      }
      const bool capital = path.size() > 1 && absl::ConsumePrefix(&path, "_");
      text += capital ? absl::ascii_toupper(path.front()) : path.front();
      path.remove_prefix(1);
    }
  }
  if (ParseJsonFieldMask(text) != paths) return std::nullopt;
  return text;
}

}  // namespace protobind::internal
