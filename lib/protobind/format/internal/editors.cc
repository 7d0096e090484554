#include "protobind/format/internal/editors.h"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "protobind/convert/internal/function_formatter.h"
#include "protobind/format/internal/built_in_formats.h"
#include "protobind/format/internal/folded_text.h"
#include "protobind/format/internal/icu_support.h"
#include "protobind/format/internal/zone_names.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/text/internal/addresses.h"
#include "protobind/text/internal/locales.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"
#include "re2/re2.h"
#include "unicode/ucnv.h"

namespace protobind::internal {
namespace {

using Normal = std::optional<std::string>;
using MaybeFormatter = absl::StatusOr<FormatterPtr>;

constexpr size_t kMaxEditedBytes = 8192;

Normal NormalLocale(absl::string_view text, const pb::DescriptorPool&) {
  return CanonicalLocale(text);
}

Normal NormalZone(absl::string_view text, const pb::DescriptorPool&) {
  const std::string lower = absl::AsciiStrToLower(text);
  const absl::string_view id = FindZoneId(lower);
  if (!id.empty() && LoadZone(id).ok()) return static_cast<std::string>(id);
  absl::string_view rest = lower;
  const std::optional<int32_t> offset = TakeOffset(rest);
  if (!offset || !rest.empty()) return std::nullopt;
  return PrintOffset(*offset, 'O', 4);
}

Normal NormalCurrency(absl::string_view text, const pb::DescriptorPool&) {
  std::string code = absl::AsciiStrToUpper(text);
  return IsCurrencyCode(code) ? Normal(std::move(code)) : std::nullopt;
}

Normal NormalCharset(absl::string_view text, const pb::DescriptorPool&) {
  // ICU would skip any other character, and stop at a NUL.
  if (!std::all_of(text.begin(), text.end(), [](char c) {
        return absl::ascii_isalnum(c) || absl::StrContains("-_.:+", c);
      })) {
    return std::nullopt;
  }
  for (const char* standard : {"MIME", "IANA"}) {
    UErrorCode error = U_ZERO_ERROR;
    if (const char* name =
            ucnv_getStandardName(static_cast<std::string>(text).c_str(), standard, &error)) {
      return name;
    }
  }
  return std::nullopt;
}

// The scheme and the host are the parts in which case means nothing.
Normal NormalUrl(absl::string_view text, const pb::DescriptorPool&) {
  if (!IsUrl(text)) return std::nullopt;
  std::string url(text);
  const auto lower = [&url](size_t from, size_t to) {
    for (size_t i = from; i < to && url[i] != '%'; ++i) url[i] = absl::ascii_tolower(url[i]);
  };
  const size_t authority = url.find(':') + 3;
  const size_t end = std::min(url.find_first_of("/?#", authority), url.size());
  const size_t at = url.rfind('@', end - 1);
  lower(0, std::min(authority, url.size()));
  lower(at != url.npos ? at : authority, end);
  return url;
}

Normal NormalUuid(absl::string_view text, const pb::DescriptorPool&) {
  return IsUuid(text) ? Normal(absl::AsciiStrToLower(text)) : std::nullopt;
}

Normal NormalRegex(absl::string_view text, const pb::DescriptorPool&) {
  RE2::Options options(RE2::Quiet);
  options.set_max_mem(1 << 20);
  std::string pattern(text);
  return RE2(pattern, options).ok() ? Normal(std::move(pattern)) : std::nullopt;
}

Normal NormalPath(absl::string_view text, const pb::DescriptorPool&) {
  if (absl::StrContains(text, '\0')) return std::nullopt;
  return std::filesystem::path(static_cast<std::string>(text)).lexically_normal().generic_string();
}

Normal NormalTypeName(absl::string_view text, const pb::DescriptorPool& pool) {
  std::string name(absl::StripPrefix(TypeNameInUrl(text), "."));
  return pool.FindMessageTypeByName(name) != nullptr ? Normal(std::move(name)) : std::nullopt;
}

struct StringEditor {
  const char* name;
  Normal (*normalize)(absl::string_view text, const pb::DescriptorPool& schema);
  const char* what;
  // If null, the name of the field's own message.
  const char* example;
  bool strips = true;
};

constexpr StringEditor kStringEditors[] = {
    {"locale", NormalLocale, "known locale", "de-CH"},
    {"time_zone", NormalZone, "known time zone", "Europe/Berlin"},
    {"currency", NormalCurrency, "ISO 4217 currency code", "EUR"},
    {"charset", NormalCharset, "known character set", "UTF-8"},
    {"url", NormalUrl, "absolute URL", "https://example.com/"},
    {"uuid", NormalUuid, "UUID", "123e4567-e89b-12d3-a456-426614174000"},
    {"regex", NormalRegex, "RE2 regular expression", "[a-z]+", false},
    {"path", NormalPath, "file path", "docs/report.txt"},
    {"message_type", NormalTypeName, "message type of the schema", nullptr},
};

absl::StatusOr<Value> Edit(const StringEditor& editor, absl::string_view text,
                           const pb::DescriptorPool& schema) {
  if (editor.strips) text = StripSpace(text);
  if (text.empty()) return Value();
  if (text.size() > kMaxEditedBytes) return TextTooLong(kMaxEditedBytes);
  Normal normal = IsValidUtf8(text) ? editor.normalize(text, schema) : std::nullopt;
  if (!normal) return absl::InvalidArgumentError(absl::StrCat("the text is no ", editor.what));
  return Value(*std::move(normal));
}

MaybeFormatter StringFormatter(const StringEditor& editor, const ValueType& type,
                               const Arguments& arguments) {
  PROTOBIND_RETURN_IF_ERROR(CheckArguments(editor.name, arguments));
  if (type.kind() != ValueType::Kind::kString) return CannotApply(editor.name, "a string", type);
  const pb::DescriptorPool* schema = type.field()->file()->pool();
  return ContextFreeFormatter(
      [&editor, schema](absl::string_view text) { return Edit(editor, text, *schema); },
      [](const Value& value) { return *value.get_if<std::string>(); },
      editor.example != nullptr ? editor.example
                                : std::string(type.field()->containing_type()->full_name()));
}

MaybeFormatter BoolFormatter(const ValueType& type, const Arguments& arguments) {
  PROTOBIND_RETURN_IF_ERROR(CheckArguments("bool", arguments, {"true", "false"}));
  if (type.kind() != ValueType::Kind::kBool) return CannotApply("bool", "a bool", type);
  absl::flat_hash_map<std::string, bool> meanings;
  std::vector<std::string> printed;
  for (const bool meaning : {false, true}) {
    const auto given = arguments.find(meaning ? "true" : "false");
    const std::string words = given != arguments.end() ? given->second : "";
    printed.emplace_back(StripSpace(words.substr(0, words.find(','))));
    for (const absl::string_view word : absl::StrSplit(words, ',')) {
      if (IsBlank(word) ||
          meanings.try_emplace(FoldCaseless(StripSpace(word)), meaning).first->second != meaning) {
        return absl::InvalidArgumentError(
            "the format bool needs the arguments \"true\" and \"false\", each with its own words");
      }
    }
  }
  return ContextFreeFormatter(
      [meanings](absl::string_view text) -> absl::StatusOr<Value> {
        const auto found =
            text.size() <= kMaxEditedBytes ? meanings.find(FoldCaseless(text)) : meanings.end();
        if (found != meanings.end()) return Value(found->second);
        return absl::InvalidArgumentError("the text is none of the words for true and false");
      },
      [printed](const Value& value) { return printed[*value.get_if<bool>() ? 1 : 0]; }, printed[1]);
}

}  // namespace

void AddEditors(const Registry& registry, ConversionService::Builder& builder) {
  for (const StringEditor& editor : kStringEditors) {
    builder.AddNamedFormatter(editor.name,
                              [&editor](const ValueType& type, const Arguments& arguments) {
                                return StringFormatter(editor, type, arguments);
                              });
  }
  builder.AddNamedFormatter("bool", BoolFormatter);
  builder.AddNamedFormatter(
      "properties",
      [&registry](const ValueType& type, const Arguments& arguments) -> MaybeFormatter {
        PROTOBIND_RETURN_IF_ERROR(CheckArguments("properties", arguments));
        return PropertiesFormatter(registry, type);
      });
}

absl::Status CheckArguments(absl::string_view format, const Arguments& arguments,
                            std::initializer_list<absl::string_view> known) {
  for (const auto& argument : arguments) {
    if (std::find(known.begin(), known.end(), argument.first) == known.end()) {
      return absl::InvalidArgumentError(
          absl::StrCat("the format ", format, " has no argument ", Quote(argument.first)));
    }
  }
  return absl::OkStatus();
}

}  // namespace protobind::internal
