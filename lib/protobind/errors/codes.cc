#include "protobind/errors/codes.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

namespace protobind {

CodeResolver SpringCodeResolver(std::string prefix, CodePosition position) {
  return [prefix = std::move(prefix), position](const CodeQuery& query) {
    std::vector<std::string> codes;
    const auto add = [&](absl::string_view place) {
      std::string code = position == CodePosition::kFirst
                             ? absl::StrCat(prefix, query.code, ".", place)
                             : absl::StrCat(prefix, place, ".", query.code);
      if (std::find(codes.begin(), codes.end(), code) == codes.end()) {
        codes.push_back(std::move(code));
      }
    };
    if (query.paths.empty()) add(query.object_name);
    for (const std::string& path : query.paths) add(absl::StrCat(query.object_name, ".", path));
    for (const std::string& path : query.paths) add(path);
    for (const std::string& name : query.names) add(name);
    if (!query.type_name.empty()) add(query.type_name);
    codes.push_back(prefix + query.code);
    return codes;
  };
}

}  // namespace protobind
