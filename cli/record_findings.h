// Says what the engine found in terms of the input: its lines, its headings and the flags to try.

#ifndef PROTOBIND_CLI_RECORD_FINDINGS_H_
#define PROTOBIND_CLI_RECORD_FINDINGS_H_

#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "cli/console.h"
#include "cli/finding.h"
#include "cli/flags.h"
#include "cli/record_source.h"
#include "protobind/errors/report.h"
#include "protobind/input/internal/key_lookup.h"

namespace protobind::cli {

class RecordFindings {
 public:
  // Warns of the headings that name no field. The arguments must outlive it.
  RecordFindings(const Flags& flags, const RecordSource& source, const internal::KeyLookup& keys,
                 Console& console);

  // `rest` is what binding the pairs that could be read gave. What the faults may have caused is
  // left out.
  std::vector<Finding> OfFaults(const Record& record, const Report& rest) const;
  // For a record that the engine would not take.
  std::vector<Finding> OfError(const Record& record, const absl::Status& status) const;
  std::vector<Finding> OfReport(const Record& record, const Report& report) const;

  // Once a run for each key.
  void WarnOfIgnoredKeys(const Record& record, const Report& report);
  // Once a run. Semicolons suggest a locale in which 1.234 is a thousand and more.
  void WarnOfDoubtfulNumbers(const Record& record);

 private:
  Finding OfFault(const Record& record, const Record::Fault& fault) const;
  void WarnOnce(absl::string_view key, const Record::Origin& origin);
  absl::string_view LocaleHint(const Pairs::Pair& pair) const;

  const Flags& flags_;
  const RecordSource& source_;
  const internal::KeyLookup& keys_;
  Console& console_;
  absl::flat_hash_map<std::string, std::string> headings_by_path_;
  absl::flat_hash_set<std::string> warned_;
  bool doubts_numbers_;
};

}  // namespace protobind::cli

#endif  // PROTOBIND_CLI_RECORD_FINDINGS_H_
