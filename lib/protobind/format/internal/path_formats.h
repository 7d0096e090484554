// The converters and formatters that were registered for paths.

#ifndef PROTOBIND_FORMAT_INTERNAL_PATH_FORMATS_H_
#define PROTOBIND_FORMAT_INTERNAL_PATH_FORMATS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "protobind/convert/converter.h"
#include "protobind/path/internal/field_path.h"

namespace protobind::internal {

class PathFormats {
 public:
  // One of the two is set.
  struct Handler {
    FormatterPtr formatter;
    Converter parser;
  };

  // Gives the field that the path ends in.
  absl::StatusOr<const pb::FieldDescriptor*> Add(const pb::Descriptor& root, absl::string_view path,
                                                 Handler handler);

  // Of the paths that match, the one with the most subscripts, and of those the last. Or null.
  const Handler* Find(const pb::Descriptor& root, PathView path) const;

  bool empty() const { return paths_.empty(); }

 private:
  struct Step {
    int field_number;
    std::optional<std::string> subscript;
  };
  struct Path {
    bool Matches(const pb::Descriptor& asked_root, PathView asked) const;

    std::string root;
    std::vector<Step> steps;
    int subscripts = 0;
    Handler handler;
  };

  std::vector<Path> paths_;
};

}  // namespace protobind::internal

#endif  // PROTOBIND_FORMAT_INTERNAL_PATH_FORMATS_H_
