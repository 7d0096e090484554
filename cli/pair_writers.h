// Writes printed messages in forms that bind reads back.

#ifndef PROTOBIND_CLI_PAIR_WRITERS_H_
#define PROTOBIND_CLI_PAIR_WRITERS_H_

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "cli/console.h"
#include "protobind/input/internal/key_lookup.h"

namespace protobind::cli {

using PrintedPairs = std::vector<std::pair<std::string, std::string>>;

class PairWriter {
 public:
  virtual ~PairWriter() = default;

  virtual absl::Status Add(const PrintedPairs& pairs, Place place) = 0;
  virtual absl::Status Finish() { return absl::OkStatus(); }
};

// `form` is "properties", "query" or "json". The arguments must outlive the writer.
std::unique_ptr<PairWriter> NewLineWriter(absl::string_view form, const internal::KeyLookup& keys,
                                          Console& console);

// CSV with a column for each key that any message has. Rows wait in a temporary file until then.
absl::StatusOr<std::unique_ptr<PairWriter>> NewTableWriter(char delimiter,
                                                           const internal::KeyLookup& keys,
                                                           Console& console);

}  // namespace protobind::cli

#endif  // PROTOBIND_CLI_PAIR_WRITERS_H_
