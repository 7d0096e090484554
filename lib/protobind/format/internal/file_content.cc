#include "protobind/format/internal/file_content.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "protobind/convert/internal/function_formatter.h"
#include "protobind/format/internal/built_in_formats.h"
#include "protobind/format/internal/editors.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

constexpr size_t kMaxPathBytes = 4096;

class OpenFile {
 public:
  explicit OpenFile(int descriptor) : descriptor_(descriptor) {}
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  ~OpenFile() { close(descriptor_); }

  int descriptor() const { return descriptor_; }

 private:
  const int descriptor_;
};
using FilePtr = std::shared_ptr<const OpenFile>;

// The same for every cause, so that it tells nothing of what lies outside the folder.
absl::Status NoSuchFile() { return absl::NotFoundError("the folder has no such regular file"); }

// Opens one name at a time, each within the last and never through a link. So no rename and no new
// link, even during the walk, leads out of the folder.
absl::StatusOr<FilePtr> OpenBeneath(FilePtr folder, absl::string_view path) {
  if (path.size() > kMaxPathBytes || path.front() == '/' || absl::StrContains(path, '\0')) {
    return NoSuchFile();
  }
  const std::vector<std::string> names = absl::StrSplit(path, '/', absl::SkipEmpty());
  for (const std::string& name : names) {
    if (name == "..") return NoSuchFile();
    // O_NONBLOCK, or else opening a pipe would wait for its writer.
    const int flags = O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY |
                      (&name != &names.back() ? O_DIRECTORY : 0);
    const int descriptor = openat(folder->descriptor(), name.c_str(), flags);
    if (descriptor < 0) return NoSuchFile();
    folder = std::make_shared<const OpenFile>(descriptor);
  }
  return folder;
}

absl::StatusOr<std::string> ReadAll(const OpenFile& file, size_t max_bytes) {
  struct stat about = {};
  if (fstat(file.descriptor(), &about) != 0 || !S_ISREG(about.st_mode)) return NoSuchFile();
  std::string content;
  char block[16384];
  // The file may grow while it is read.
  while (static_cast<size_t>(about.st_size) <= max_bytes && content.size() <= max_bytes) {
    const ssize_t count = read(file.descriptor(), block, sizeof block);
    if (count == 0) return content;
    if (count > 0) {
      content.append(block, count);
    } else if (errno != EINTR) {
      return absl::UnavailableError("the file cannot be read");
    }
  }
  return absl::OutOfRangeError(absl::StrCat("the file is larger than ", max_bytes, " bytes"));
}

absl::StatusOr<Value> ReadContent(const FilePtr& folder, absl::string_view path, size_t max_bytes,
                                  bool as_string) {
  if (path.empty()) return Value();
  PROTOBIND_ASSIGN_OR_RETURN(const FilePtr file, OpenBeneath(folder, path));
  PROTOBIND_ASSIGN_OR_RETURN(std::string content, ReadAll(*file, max_bytes));
  if (!as_string) return Value(Value::Bytes{std::move(content)});
  if (!IsValidUtf8(content)) return absl::InvalidArgumentError("the file is not valid UTF-8");
  return Value(std::move(content));
}

}  // namespace

absl::StatusOr<ConversionService::Builder::NamedFormatterFactory> FileContentFormat(
    const std::string& folder, size_t max_bytes) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_CLOEXEC | O_DIRECTORY);
  if (descriptor < 0) {
    const std::string cause = std::generic_category().message(errno);
    return absl::NotFoundError(absl::StrCat("cannot open the folder ", Quote(folder), ": ", cause));
  }
  return [root = std::make_shared<const OpenFile>(descriptor), max_bytes](
             const ValueType& type, const Arguments& arguments) -> absl::StatusOr<FormatterPtr> {
    PROTOBIND_RETURN_IF_ERROR(CheckArguments(kFileContent, arguments));
    const bool as_string = type.kind() == ValueType::Kind::kString;
    if (!as_string && type.kind() != ValueType::Kind::kBytes) {
      return CannotApply(kFileContent, "bytes or a string", type);
    }
    // Content has no name to print, just as a form cannot fill in a file input.
    return ContextFreeFormatter(
        [=](absl::string_view path) { return ReadContent(root, path, max_bytes, as_string); },
        [](const Value&) { return std::string(); }, "");
  };
}

}  // namespace protobind::internal
