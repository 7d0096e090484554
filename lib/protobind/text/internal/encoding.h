// Turns the bytes of a file, as people save them, into UTF-8.

#ifndef PROTOBIND_TEXT_INTERNAL_ENCODING_H_
#define PROTOBIND_TEXT_INTERNAL_ENCODING_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

struct UConverter;

namespace protobind::internal {

// Decodes a stream piece by piece. A byte-order mark decides the encoding and is dropped. Without
// one the encoding is the named one, or else UTF-8, UTF-16, UTF-32 or Windows-1252, whichever the
// bytes show. Bytes that contradict that choice are an error, however late they come.
class TextDecoder {
 public:
  // `encoding` is empty, or any name that ICU knows.
  static absl::StatusOr<TextDecoder> Create(absl::string_view encoding = "");

  // Appends the text of the next piece to `out`. A piece may end inside a character. After an
  // error, `out` ends with the text that came before the fault.
  absl::Status Decode(absl::string_view bytes, bool last, std::string& out);

  // Windows-1252 was assumed, which some other code pages cannot be told from.
  bool guessed_western() const { return state_ == State::kGuessedWestern; }

 private:
  enum class State { kAtStart, kAsciiSoFar, kUtf8, kGuessedWestern, kConverting };
  struct CloseConverter {
    void operator()(UConverter* converter) const;
  };

  TextDecoder() = default;
  absl::Status Open(absl::string_view encoding);
  // Each of these consumes what it can of `bytes`.
  absl::Status DecodeSome(absl::string_view& bytes, bool last, std::string& out);
  absl::Status Start(absl::string_view& bytes);
  absl::Status CopyUtf8(absl::string_view& bytes, bool last, std::string& out) const;
  absl::Status ConvertWestern(absl::string_view& bytes, bool last, std::string& out);
  absl::Status Convert(absl::string_view& bytes, bool last, std::string& out);

  State state_ = State::kAtStart;
  std::string encoding_;
  std::unique_ptr<UConverter, CloseConverter> converter_;
  std::string held_;           // Bytes that the next piece will explain.
  uint32_t recent_bytes_ = 0;  // The last four, the newest lowest.
};

// Decodes a whole file as TextDecoder does. An error names the line.
absl::StatusOr<std::string> DecodeText(absl::string_view bytes, absl::string_view encoding = "");

}  // namespace protobind::internal

#endif  // PROTOBIND_TEXT_INTERNAL_ENCODING_H_
