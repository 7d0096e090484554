#include "bench/workload.h"

#include <cstdlib>
#include <iostream>

#include "absl/strings/str_split.h"
#include "google/protobuf/text_format.h"

namespace protobind::internal {

// The build embeds them, so that the benchmarks run from any folder.
absl::string_view OrderValidPairs();
absl::string_view OrderValidText();
absl::string_view OrderInvalidText();

}  // namespace protobind::internal

namespace protobind::bench {

TextPairs ValidOrderPairs() {
  TextPairs pairs;
  for (const absl::string_view line :
       absl::StrSplit(internal::OrderValidPairs(), '\n', absl::SkipEmpty())) {
    pairs.push_back(absl::StrSplit(line, absl::MaxSplits('=', 1)));
  }
  return pairs;
}

void ReadOrder(bool valid, google::protobuf::Message& order) {
  const std::string text(valid ? internal::OrderValidText() : internal::OrderInvalidText());
  Expect(google::protobuf::TextFormat::ParseFromString(text, &order), "the order parses");
}

void Expect(bool condition, const char* what) {
  if (condition) return;
  std::cerr << "expected: " << what << '\n';
  std::exit(1);
}

}  // namespace protobind::bench
