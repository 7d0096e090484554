#include "protobind/text/internal/files.h"

#include <cerrno>
#include <cstdio>
#include <memory>

#include "absl/strings/str_cat.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {

absl::StatusOr<std::string> ReadFile(const std::string& path, size_t max_bytes) {
  const auto failure = [&] {
    const int error = errno;
    return absl::ErrnoToStatus(error, absl::StrCat("cannot read ", EscapeControls(path)));
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (file == nullptr) return failure();
  std::string bytes;
  char buffer[1 << 14];
  while (const size_t count = std::fread(buffer, 1, sizeof buffer, file.get())) {
    if (count > max_bytes - bytes.size()) {
      return absl::ResourceExhaustedError(
          absl::StrCat(EscapeControls(path), " is larger than the limit of ", max_bytes, " bytes"));
    }
    bytes.append(buffer, count);
  }
  if (std::ferror(file.get()) != 0) return failure();
  return bytes;
}

}  // namespace protobind::internal
