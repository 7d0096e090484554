// The input is a key, then optionally a line break and a pattern for `disallowed_fields`.

#include <string>

#include "absl/strings/str_split.h"
#include "kitchen.pb.h"
#include "protobind/engine.h"
#include "protobind/path/internal/key_resolver.h"
#include "protobind/path/internal/key_syntax.h"
#include "protobind/text/internal/utf8.h"
#include "tests/fuzz/target.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace internal = protobind::internal;
  using protobind::fuzz::Require;
  static const auto& resolver = *new internal::KeyResolver;
  static const auto& engine = *new protobind::Engine;
  const std::pair<absl::string_view, absl::string_view> parts = absl::StrSplit(
      absl::string_view(reinterpret_cast<const char*>(data), size), absl::MaxSplits('\n', 1));
  const auto [key, pattern] = parts;

  const internal::TypeNames& names = resolver.NamesOf(*tests::bind::Kitchen::descriptor());
  internal::KeyReader reader(names);
  if (const auto path = reader.ReadPath(key); path.ok()) {
    const std::string spelled = internal::ProtoPath(*path);
    internal::KeyReader again(names);
    const auto same = again.ReadPath(spelled);
    Require(same.ok() && internal::ComparePaths(*path, *same) == 0,
            "a violation's path is a key for it");
  }
  if (internal::IsValidUtf8(key)) {
    std::string entry = "labels";
    internal::AppendMapKey(key, entry);
    internal::KeyReader quoted(names);
    const auto path = quoted.ReadPath(entry);
    Require(path.ok() && path->back().text == key, "any map key can be spelled");
  }

  protobind::BindOptions options;
  options.disallowed_fields = {std::string(pattern)};
  options.reject_unknown_keys = true;
  tests::bind::Kitchen message;
  const auto report = engine.Bind({{key, "1"}}, message, options);
  Require(report.ok() || absl::IsResourceExhausted(report.status()), "a key is no error");
  protobind::Accessor access = engine.Access(message);
  if (access.Set(key, "1").ok()) Require(access.IsReadable(key), "what was set can be read");
  return 0;
}
