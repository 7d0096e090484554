#include "protobind/schema/internal/schema_loader.h"

#include <algorithm>
#include <deque>
#include <filesystem>
#include <map>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "google/protobuf/compiler/importer.h"
#include "google/protobuf/io/tokenizer.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "protobind/schema/internal/builtin_files.h"
#include "protobind/schema/internal/compat.h"
#include "protobind/schema/internal/value_kind.h"
#include "protobind/text/internal/encoding.h"
#include "protobind/text/internal/files.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMaxFileBytes = size_t{256} << 20;
constexpr size_t kMaxImportDepth = 1000;

// The library's code is written against its own copies of these, so no other copy replaces them.
bool IsAlwaysBuiltin(absl::string_view name) {
  return absl::StartsWith(name, "protobind/v1/") || absl::StartsWith(name, "google/protobuf/");
}

fs::path Absolute(const std::string& path) {
  std::error_code ignored;
  return (fs::absolute(path.empty() ? "." : path, ignored) / "").lexically_normal().parent_path();
}

bool IsFile(const fs::path& path) {
  std::error_code ignored;
  return fs::is_regular_file(path, ignored);
}

// Whether the source opens with an `edition` statement.
bool DeclaresEdition(const std::string& source) {
  struct : pb::io::ErrorCollector {
    void PROTOBIND_RECORD_ERROR(int /*line*/, int /*column*/, TextParameter /*cause*/) override {}
  } left_to_the_parser;
  pb::io::ArrayInputStream stream(source.data(), static_cast<int>(source.size()));
  pb::io::Tokenizer tokens(&stream, &left_to_the_parser);
  return tokens.Next() && tokens.current().text == "edition";
}

// Whether the file would be built in, had the build been given its folder.
bool IsLeftOutOfBuild(absl::string_view name) {
  const absl::string_view folder = name.substr(0, name.rfind('/') + 1);
  const std::vector<std::string> builtin = BuiltinFileNames();
  return (folder == "google/api/" || folder == "google/rpc/" || folder == "google/type/" ||
          name == "buf/validate/validate.proto") &&
         std::none_of(builtin.begin(), builtin.end(),
                      [&](const std::string& file) { return absl::StartsWith(file, folder); });
}

class Loader : private pb::compiler::SourceTree, private pb::compiler::MultiFileErrorCollector {
 public:
  explicit Loader(pb::DescriptorPool& pool) : pool_(pool), sources_(this) {
    sources_.RecordErrorsTo(this);
    validation_errors_ = sources_.GetValidationErrorCollector();
  }

  LoadedFiles Load(const std::vector<std::string>& files,
                   const std::vector<std::string>& import_paths) {
    for (const std::string& path : import_paths) {
      std::error_code ignored;
      if (!fs::is_directory(path, ignored)) Fail(path, "the import path is not a folder");
      roots_.push_back(Absolute(path));
    }
    for (const std::string& path : files) {
      absl::EndsWithIgnoreCase(path, ".proto") ? AddSource(path, import_paths.size())
                                               : AddDescriptorSet(path);
    }
    const size_t argument_error_count = result_.errors.size();
    for (const std::string& name : wanted_) Build(name);
    if (!editions_file_.empty()) {
      // The other errors would be about the features that such files import.
      result_.errors.resize(argument_error_count);
      Fail(editions_file_,
           "uses Protobuf Editions, which need protobind to be built with protobuf 27 or later "
           "(32 for Edition 2024)");
    }
    // So that an Any can hold these whether or not the schema imports them.
    const size_t error_count = result_.errors.size();
    for (const std::string& name : BuiltinFileNames()) {
      if (absl::StartsWith(name, "google/protobuf/")) Build(name);
    }
    result_.errors.resize(error_count);
    return std::move(result_);
  }

 private:
  void Fail(absl::string_view where, absl::string_view cause) {
    result_.errors.push_back(EscapeControls(absl::StrCat(where, ": ", cause)));
  }

  void PROTOBIND_RECORD_ERROR(TextParameter name, int line, int column,
                              TextParameter cause) override {
    Fail(absl::StrCat(name, line < 0 ? "" : absl::StrCat(":", line + 1, ":", column + 1)), cause);
  }

  void RefuseEditions(absl::string_view name) {
    if (editions_file_.empty()) editions_file_ = std::string(name);
  }

  pb::io::ZeroCopyInputStream* Open(TextParameter name) override {
    const std::string path = Locate(std::string(name)).string();
    result_.paths.push_back(path);
    absl::StatusOr<std::string> text = ReadFile(path, kMaxFileBytes);
    if (text.ok()) text = DecodeText(*text);
    if (!text.ok()) {
      open_error_ = std::string(text.status().message());
      return nullptr;
    }
    text_ = *std::move(text);
    // With no LF at all, a comment would swallow the rest of the file.
    if (!absl::StrContains(text_, '\n')) std::replace(text_.begin(), text_.end(), '\r', '\n');
    if (!kKnowsEditions && DeclaresEdition(text_)) {
      RefuseEditions(name);
      return nullptr;
    }
    return new pb::io::ArrayInputStream(text_.data(), static_cast<int>(text_.size()));
  }

  std::string GetLastErrorMessage() override { return open_error_; }

  // Empty if no import root holds the file.
  fs::path Locate(const std::string& name) const {
    if (const auto given = given_sources_.find(name); given != given_sources_.end()) {
      return given->second;
    }
    for (const fs::path& root : roots_) {
      if (IsFile(root / name)) return root / name;
    }
    return {};
  }

  void AddSource(const std::string& given, size_t import_path_count) {
    const fs::path path = Absolute(given);
    if (!IsFile(path)) return Fail(given, "no such file");
    std::string name;
    for (size_t i = 0; i < import_path_count && name.empty(); ++i) {
      const fs::path relative = path.lexically_relative(roots_[i]);
      if (!relative.empty() && *relative.begin() != "..") name = relative.string();
    }
    if (name.empty()) {
      name = path.filename().string();
      roots_.push_back(path.parent_path());
    }
    // Two folders may each hold a file of one name. The second goes by its whole path.
    if (Locate(name) != path) name = path.relative_path().string();
    given_sources_.emplace(name, path);
    wanted_.push_back(name);
  }

  void AddDescriptorSet(const std::string& path) {
    result_.paths.push_back(path);
    const absl::StatusOr<std::string> bytes = ReadFile(path, kMaxFileBytes);
    if (!bytes.ok()) {
      result_.errors.emplace_back(bytes.status().message());
      return;
    }
    pb::FileDescriptorSet set;
    if (!set.ParseFromString(*bytes) || set.file().empty()) {
      return Fail(path, "not a descriptor set; the name of a source file must end in .proto");
    }
    for (pb::FileDescriptorProto& file : *set.mutable_file()) {
      const auto [entry, added] = described_.emplace(file.name(), file);
      if (added) {
        wanted_.push_back(file.name());
      } else if (pb::FileDescriptorProto unused;
                 !FindBuiltinFile(file.name(), unused) && Essence(file) != Essence(entry->second)) {
        Fail(path, absl::StrCat("its ", file.name(), " differs from an earlier set's"));
      }
    }
  }

  // Without what differs between compilers.
  static std::string Essence(pb::FileDescriptorProto file) {
    file.clear_source_code_info();
    file.mutable_unknown_fields()->Clear();
    return file.SerializeAsString();
  }

  // Whether the file is taken from a descriptor set.
  bool IsDescribed(const std::string& name) const {
    return described_.count(name) != 0 && given_sources_.count(name) == 0;
  }

  bool Read(const std::string& name, pb::FileDescriptorProto& file, bool& builtin) {
    builtin = FindBuiltinFile(name, file);
    if (builtin && IsAlwaysBuiltin(name)) return true;
    if (IsDescribed(name)) {
      file = described_.at(name);
      if (kKnowsEditions || file.syntax() != "editions") return true;
      RefuseEditions(name);
      return false;
    }
    if (!Locate(name).empty()) {
      file.Clear();
      return sources_.FindFileByName(name, &file);
    }
    if (!builtin) {
      Fail(importers_.empty() ? name : importers_.back(),
           absl::StrCat("the import ", Quote(name), " was not found",
                        IsLeftOutOfBuild(name) ? ", and this build has no copy built in" : "",
                        "; name its root with -I, or include imports in the set"));
    }
    return builtin;
  }

  bool IsAvailable(const std::string& name) const {
    pb::FileDescriptorProto unused;
    return IsDescribed(name) || !Locate(name).empty() || FindBuiltinFile(name, unused);
  }

  bool Build(const std::string& name) {
    if (std::find(importers_.begin(), importers_.end(), name) != importers_.end()) {
      Fail(name, absl::StrCat("imports itself: ", absl::StrJoin(importers_, " -> "), " -> ", name));
      return false;
    }
    if (importers_.size() == kMaxImportDepth) {
      Fail(name, absl::StrCat("imports are nested more than ", kMaxImportDepth, " deep"));
      return false;
    }
    if (!attempted_.insert(name).second) return pool_.FindFileByName(name) != nullptr;
    // The parser remembers positions by address, so the file stays where it was parsed.
    pb::FileDescriptorProto& file = parsed_.emplace_back();
    bool builtin = false;
    if (!Read(name, file, builtin)) return false;
    importers_.push_back(name);
    bool complete = true;
    for (const std::string& import : file.dependency()) complete &= Build(import);
    for (const std::string& import : OptionImports(file)) {
      // A descriptor's options are compiled already, so it can do without the files that define
      // them.
      if (IsAvailable(import) || !IsDescribed(name)) complete &= Build(import);
    }
    importers_.pop_back();
    const pb::FileDescriptor* built =
        complete ? pool_.BuildFileCollectingErrors(file, validation_errors_) : nullptr;
    if (built != nullptr && !builtin) result_.files.push_back(built);
    return built != nullptr;
  }

  pb::DescriptorPool& pool_;
  pb::compiler::SourceTreeDescriptorDatabase sources_;
  pb::DescriptorPool::ErrorCollector* validation_errors_;
  std::vector<fs::path> roots_;
  std::map<std::string, fs::path> given_sources_;
  std::map<std::string, pb::FileDescriptorProto> described_;
  std::vector<std::string> wanted_;
  std::set<std::string> attempted_;
  std::vector<std::string> importers_;
  std::deque<pb::FileDescriptorProto> parsed_;
  std::string text_;
  std::string open_error_;
  // The first one, where protobuf is too old for them.
  std::string editions_file_;
  LoadedFiles result_;
};

}  // namespace

LoadedFiles LoadFiles(const std::vector<std::string>& files,
                      const std::vector<std::string>& import_paths, pb::DescriptorPool& pool) {
  return Loader(pool).Load(files, import_paths);
}

}  // namespace protobind::internal
