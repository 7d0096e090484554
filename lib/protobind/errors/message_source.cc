#include "protobind/errors/message_source.h"

#include <algorithm>
#include <filesystem>
#include <set>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "protobind/errors/internal/template.h"
#include "protobind/input/internal/properties.h"
#include "protobind/text/internal/encoding.h"
#include "protobind/text/internal/files.h"
#include "protobind/text/internal/locales.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind {
namespace {

using internal::Quote;

constexpr size_t kMaxBundleBytes = size_t{16} << 20;

struct BundleFile {
  std::string name;  // For errors.
  std::string locale;
  std::string bytes;
};

class Bundles final : public MessageSource {
 public:
  static absl::StatusOr<std::shared_ptr<const MessageSource>> Make(
      const std::vector<BundleFile>& files, absl::string_view root_locale) {
    auto bundles = std::make_shared<Bundles>();
    const std::optional<std::string> root = internal::CanonicalLocale(root_locale);
    if (!root)
      return absl::InvalidArgumentError(absl::StrCat("unknown locale ", Quote(root_locale)));
    bundles->root_locale_ = *root;
    std::vector<std::string> errors;
    for (const BundleFile& file : files) bundles->Add(file, errors);
    bundles->CheckReferences(errors);
    if (!errors.empty()) return absl::InvalidArgumentError(absl::StrJoin(errors, "\n"));
    return bundles;
  }

  bool HasLocale(absl::string_view locale) const override { return locales_.count(locale) > 0; }

  std::optional<std::string> Find(absl::string_view key, absl::string_view locale) const override {
    const Entry* entry = FindEntry(key, locale);
    return entry != nullptr ? std::optional(entry->text) : std::nullopt;
  }

  std::string RootLocale() const override { return root_locale_; }

 private:
  struct Entry {
    std::string text;
    std::string place;
    // The names in it that may be other keys.
    std::vector<std::string> names;
  };
  using Entries = absl::flat_hash_map<std::string, Entry>;

  const Entry* FindEntry(absl::string_view key, absl::string_view locale) const {
    const auto entries = locales_.find(locale);
    if (entries == locales_.end()) return nullptr;
    const auto entry = entries->second.find(key);
    return entry != entries->second.end() ? &entry->second : nullptr;
  }

  void Add(const BundleFile& file, std::vector<std::string>& errors) {
    const auto fail = [&](absl::string_view place, absl::string_view cause) {
      errors.push_back(internal::EscapeControls(absl::StrCat(place, ": ", cause)));
    };
    const auto locale = file.locale.empty() ? "" : internal::CanonicalLocale(file.locale);
    if (!locale) return fail(file.name, absl::StrCat("unknown locale ", Quote(file.locale)));
    const auto [entries, added] = locales_.try_emplace(*locale);
    if (!added) return fail(file.name, "another bundle has the same locale");
    const absl::StatusOr<std::string> text = internal::DecodeText(file.bytes);
    if (!text.ok()) return fail(file.name, text.status().message());
    auto properties = internal::ParseProperties(*text);
    if (!properties.ok()) return fail(file.name, properties.status().message());
    for (internal::Property& property : *properties) {
      std::string place = absl::StrCat(file.name, ":", property.line, ": ", property.key);
      if (const auto parsed = internal::ParseTemplate(property.value); parsed.ok()) {
        entries->second[property.key] = {std::move(property.value), std::move(place),
                                         internal::NamesIn(*parsed)};
      } else {
        fail(place, parsed.status().message());
      }
    }
  }

  // How many references deep `entry` leads in `locale`. A cycle counts as too deep.
  int Depth(const Entry& entry, absl::string_view locale, int level,
            absl::flat_hash_map<const Entry*, int>& known) const {
    constexpr int kTooDeep = internal::kMaxReferenceDepth + 1;
    if (level == kTooDeep) return kTooDeep;
    if (const auto [found, added] = known.emplace(&entry, kTooDeep); !added) return found->second;
    int depth = 0;
    for (const std::string& name : entry.names) {
      for (const absl::string_view candidate : internal::FallbackChain(locale)) {
        const Entry* target = FindEntry(name, candidate);
        if (target == nullptr) continue;
        // In "max=at most {max}", the name is the argument's.
        if (target != &entry || absl::StrContains(name, '.')) {
          depth = std::max(depth, 1 + Depth(*target, locale, level + 1, known));
        }
        break;
      }
    }
    return known[&entry] = depth;
  }

  void CheckReferences(std::vector<std::string>& errors) const {
    std::set<std::string> broken;
    for (const auto& [locale, entries] : locales_) {
      for (const auto& [key, entry] : entries) {
        absl::flat_hash_map<const Entry*, int> known;
        if (Depth(entry, locale, 0, known) <= internal::kMaxReferenceDepth) continue;
        broken.insert(internal::EscapeControls(
            absl::StrCat(entry.place, ": its references form a cycle, or go more than ",
                         internal::kMaxReferenceDepth, " deep")));
      }
    }
    errors.insert(errors.end(), broken.begin(), broken.end());
  }

  absl::flat_hash_map<std::string, Entries> locales_;
  std::string root_locale_;
};

}  // namespace

absl::StatusOr<std::shared_ptr<const MessageSource>> LoadBundles(const std::string& folder,
                                                                 absl::string_view root_locale) {
  std::error_code error;
  std::set<std::filesystem::path> paths;
  for (std::filesystem::directory_iterator next(folder, error), end; !error && next != end;
       next.increment(error)) {
    paths.insert(next->path());
  }
  if (error) {
    return absl::NotFoundError(
        absl::StrCat("cannot read the folder ", Quote(folder), ": ", error.message()));
  }
  std::vector<BundleFile> files;
  for (const std::filesystem::path& path : paths) {
    const std::string name = path.filename().string();
    absl::string_view locale = name;
    if (absl::ConsumePrefix(&locale, "messages") && absl::ConsumeSuffix(&locale, ".properties") &&
        (locale.empty() || absl::ConsumePrefix(&locale, "_"))) {
      PROTOBIND_ASSIGN_OR_RETURN(std::string bytes, internal::ReadFile(path, kMaxBundleBytes));
      files.push_back({path.string(), std::string(locale), std::move(bytes)});
    }
  }
  if (files.empty()) {
    return absl::NotFoundError(absl::StrCat(
        "the folder ", Quote(folder), " has no messages.properties or messages_LOCALE.properties"));
  }
  return Bundles::Make(files, root_locale);
}

absl::StatusOr<std::shared_ptr<const MessageSource>> ParseBundles(
    const std::map<std::string, std::string>& contents, absl::string_view root_locale) {
  std::vector<BundleFile> files;
  files.reserve(contents.size());
  for (const auto& [locale, bytes] : contents) {
    files.push_back({absl::StrCat("messages", locale.empty() ? "" : "_", locale), locale, bytes});
  }
  return Bundles::Make(files, root_locale);
}

}  // namespace protobind
