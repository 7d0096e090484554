#include <cstddef>
#include <cstdint>

#include "tests/input/transcript.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const absl::string_view bytes(reinterpret_cast<const char*>(data), size);
  protobind::CheckPiecesAgree(bytes, protobind::InputFormat::kCsv);
  return 0;
}
