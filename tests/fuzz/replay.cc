// Runs a fuzz target on each line of its seed file, which includes each input that once broke it.

#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/escaping.h"
#include "tests/fuzz/target.h"

int main(int argc, char** argv) {
  using protobind::fuzz::Require;
  Require(argc == 2, "the one argument is the seed file");
  std::ifstream seeds(argv[1]);
  int count = 0;
  for (std::string line, input; std::getline(seeds, line); ++count) {
    Require(absl::CUnescape(line, &input), "each seed is C-escaped");
    const std::vector<uint8_t> bytes(input.begin(), input.end());
    LLVMFuzzerTestOneInput(bytes.data(), bytes.size());
  }
  Require(count > 0, "there are seeds");
}
