// Writes wire bytes from front to back, though a message's length stands before it.
//
// Each length gets one byte, which is enough for most. A longer one is noted, and Finish makes room
// for all of those in one pass, so no byte is moved once for each level above it.

#ifndef PROTOBIND_JSON_INTERNAL_WIRE_BUILDER_H_
#define PROTOBIND_JSON_INTERNAL_WIRE_BUILDER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "protobind/schema/internal/wire_type.h"

namespace protobind::internal {

class WireBuilder {
 public:
  // A length-delimited field whose end has not been written.
  struct Open {
    size_t tag;          // Where the tag starts.
    size_t content;      // Where the content starts.
    size_t extra_bytes;  // What the long lengths before it will add.
  };

  explicit WireBuilder(size_t expected_size) { bytes_.reserve(expected_size); }

  void Tag(int number, WireType type) { Varint(static_cast<uint64_t>(number) << 3 | type); }
  // A varint or a fixed-width word.
  void Number(WireType type, uint64_t bits);
  // A whole string or bytes field.
  void Text(int number, absl::string_view text);

  Open Begin(int number);
  void End(const Open& field);
  // Leaves the field out if it has no content.
  void EndUnlessEmpty(const Open& field);

  // The bytes so far. They keep their offsets until Finish.
  absl::string_view written() const { return bytes_; }
  std::string Finish() &&;

 private:
  struct LongLength {
    size_t offset;
    size_t length;
  };

  void Varint(uint64_t value);

  std::string bytes_;
  std::vector<LongLength> long_lengths_;
  size_t extra_bytes_ = 0;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_JSON_INTERNAL_WIRE_BUILDER_H_
