#include "cli/record_findings.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "protobind/convert/internal/exact_conversion.h"
#include "protobind/text/internal/decimal.h"
#include "protobind/text/internal/utf8.h"
#include "protobind/v1/options.pb.h"

namespace protobind::cli {
namespace {

using internal::ValueKind;

constexpr size_t kMostWarnings = 1000;
constexpr size_t kLongestName = 256;

// Digits with separators among them, and no letter.
bool LooksLikeLocalNumber(absl::string_view text) {
  return std::any_of(text.begin(), text.end(), absl::ascii_isdigit) &&
         std::none_of(text.begin(), text.end(), absl::ascii_isalpha) &&
         (text.find_first_of(",.' ") != text.npos || !internal::IsAscii(text));
}

bool MayGroupThousands(absl::string_view text) {
  // Without a sign, or the code of a currency.
  text.remove_prefix(std::min(text.find_first_of("0123456789"), text.size()));
  text = text.substr(0, text.find(' '));
  const size_t point = text.find('.');
  return point >= 1 && point <= 3 && text.size() == point + 4 && text.front() != '0';
}

bool LooksLikeLocalTime(absl::string_view text) {
  const bool starts_as_iso = text.find('-') == 4;
  return std::any_of(text.begin(), text.end(), absl::ascii_isdigit) && !starts_as_iso;
}

}  // namespace

RecordFindings::RecordFindings(const Flags& flags, const RecordSource& source,
                               const internal::KeyLookup& keys, Console& console)
    : flags_(flags),
      source_(source),
      keys_(keys),
      console_(console),
      doubts_numbers_(source.reader->delimiter() == ';' && flags.options.context.locale.empty()) {
  for (const std::string& heading : source.reader->headings()) {
    if (const std::string path = keys.PathOf(heading); !path.empty()) {
      headings_by_path_.emplace(path, heading);
    } else if (!heading.empty() && !flags.options.reject_unknown_keys) {
      WarnOnce(internal::AsUnknownKey(heading), {source.reader->heading_line(), heading, false});
    }
  }
}

Finding RecordFindings::OfFault(const Record& record, const Record::Fault& fault) const {
  Finding finding;
  finding.place = {source_.name, record.line};
  const std::optional<std::string> secret_map = keys_.SecretMapIn(fault.key);
  finding.heading = internal::Excerpt(secret_map.value_or(fault.key), kLongestName);
  finding.violation.set_field(
      internal::Excerpt(secret_map.value_or(keys_.PathOf(fault.key)), kLongestName));
  finding.violation.set_code(std::string(fault.code));
  finding.violation.set_message(fault.message);
  finding.violation.set_binding_failure(true);
  return finding;
}

std::vector<Finding> RecordFindings::OfFaults(const Record& record, const Report& rest) const {
  const size_t count =
      std::min(record.faults.size(), std::max<size_t>(flags_.schema.limits.max_violations, 1));
  std::vector<Finding> findings;
  for (size_t i = 0; i < count; ++i) findings.push_back(OfFault(record, record.faults[i]));
  // A rule on a list or a message may miss any member in it, so each fault spoils its whole field.
  absl::flat_hash_set<std::string> spoiled;
  const auto first_name = [](absl::string_view path) {
    return std::string(path.substr(0, path.find_first_of(".[")));
  };
  for (const Record::Fault& fault : record.faults)
    spoiled.insert(first_name(keys_.PathOf(first_name(fault.key))));
  for (Finding& finding : OfReport(record, rest)) {
    // A message's rule may be reported on a field, and then has no value to show.
    const v1::Violation& violation = finding.violation;
    const bool is_sure =
        violation.binding_failure() ||
        (violation.has_rejected_value() && !spoiled.contains(first_name(violation.field())));
    if (is_sure) findings.push_back(std::move(finding));
  }
  return findings;
}

std::vector<Finding> RecordFindings::OfError(const Record& record,
                                             const absl::Status& status) const {
  const char* code = absl::IsResourceExhausted(status) ? "recordTooLarge" : "evaluationError";
  return {OfFault(record, {code, "", std::string(status.message())})};
}

std::vector<Finding> RecordFindings::OfReport(const Record& record, const Report& report) const {
  absl::flat_hash_map<absl::string_view, size_t> pairs_by_key;
  for (size_t i = 0; i < record.pairs.size(); ++i) pairs_by_key[record.pairs[i].first] = i;

  std::vector<Finding> findings;
  for (const Violation& violation : report.violations()) {
    Finding& finding =
        findings.emplace_back(Finding::Of(violation, {source_.name, record.line}, console_.json()));
    if (const auto pair = pairs_by_key.find(violation.key()); pair != pairs_by_key.end()) {
      finding.place.line = record.origins[pair->second].line;
      finding.heading = internal::Excerpt(record.origins[pair->second].name, kLongestName);
      if (violation.code() == "typeMismatch" && !record.origins[pair->second].is_number) {
        absl::StrAppend(finding.violation.mutable_message(),
                        LocaleHint(record.pairs[pair->second]));
      }
    } else if (const auto column = headings_by_path_.find(violation.field());
               column != headings_by_path_.end()) {
      finding.heading = column->second;
    }
  }
  return findings;
}

absl::string_view RecordFindings::LocaleHint(const Pairs::Pair& pair) const {
  const google::protobuf::FieldDescriptor* field = keys_.Find(pair.first).field;
  if (field == nullptr || !flags_.options.context.locale.empty()) return "";
  const v1::Format& format = field->options().GetExtension(v1::format);
  const ValueKind kind = internal::KindOf(internal::ValueField(*field));
  const absl::string_view text = internal::StripSpace(pair.second);
  if (internal::IsDateOrTime(kind) && !format.has_date_time() && LooksLikeLocalTime(text)) {
    return "; --locale reads local dates and times";
  }
  const bool is_number = internal::IsNumber(kind) || format.has_number();
  // No locale reads 2.0 in another way, and a list's commas divide it.
  const bool is_plain = internal::Decimal::Parse(text) && !MayGroupThousands(text);
  if (!is_number || is_plain || field->is_repeated() || !LooksLikeLocalNumber(text)) return "";
  return source_.is_table() || format.has_number() || !flags_.schema.number_format.empty()
             ? "; --locale reads local numbers"
             : "; --locale with --number-format reads local numbers";
}

void RecordFindings::WarnOfIgnoredKeys(const Record& record, const Report& report) {
  const std::vector<std::string>& ignored = report.ignored_keys();
  const auto is_news = [&](const std::string& key) { return !warned_.contains(key); };
  if (warned_.size() > kMostWarnings || std::none_of(ignored.begin(), ignored.end(), is_news))
    return;
  for (size_t i = 0; i < record.pairs.size(); ++i) {
    const absl::string_view key = record.pairs[i].first;
    if (std::binary_search(ignored.begin(), ignored.end(), key)) WarnOnce(key, record.origins[i]);
  }
}

void RecordFindings::WarnOfDoubtfulNumbers(const Record& record) {
  for (size_t i = 0; doubts_numbers_ && i < record.pairs.size(); ++i) {
    if (!MayGroupThousands(record.pairs[i].second)) continue;
    const google::protobuf::FieldDescriptor* field = keys_.Find(record.pairs[i].first).field;
    if (field == nullptr) continue;
    const ValueKind kind = internal::KindOf(internal::ValueField(*field));
    if (!internal::IsNumber(kind) && kind != ValueKind::kMoney) continue;
    console_.Warn(
        {source_.name, record.line},
        absl::StrCat("the point under ", internal::Quote(record.origins[i].name),
                     " is read as a decimal point; if it groups thousands, give --locale"));
    doubts_numbers_ = false;
  }
}

void RecordFindings::WarnOnce(absl::string_view key, const Record::Origin& origin) {
  if (warned_.size() > kMostWarnings || !warned_.emplace(key).second) return;
  const Place place = {source_.name, origin.line};
  const std::optional<std::string> secret_map = keys_.SecretMapIn(key);
  const std::string name = internal::Quote(secret_map.value_or(std::string(origin.name)));
  if (warned_.size() > kMostWarnings) {
    console_.Warn(place, "further keys are ignored with no warning");
  } else if (keys_.Find(keys_.IsMarker(key) ? key.substr(1) : key).field != nullptr) {
    console_.Warn(place, absl::StrCat(name, " is ignored: input may not set that field"));
  } else {
    const std::string nearest =
        secret_map ? "" : keys_.Nearest(source_.is_table() ? origin.name : key);
    console_.Warn(place, absl::StrCat(name, " names no field, and is ignored",
                                      nearest.empty() ? "" : "; the nearest is ",
                                      nearest.empty() ? "" : internal::Quote(nearest)));
  }
}

}  // namespace protobind::cli
