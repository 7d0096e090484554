#include "protobind/errors/internal/builtin_texts.h"

#include <mutex>

#include "absl/container/flat_hash_map.h"
#include "protobind/input/internal/properties.h"

namespace protobind::internal {

// The build embeds them.
absl::string_view BuiltinTextsDe();
absl::string_view BuiltinTextsEn();
absl::string_view BuiltinTextsEs();
absl::string_view BuiltinTextsFr();
absl::string_view BuiltinTextsJa();
absl::string_view BuiltinTextsKo();
absl::string_view BuiltinTextsZh();

namespace {

struct Language {
  absl::string_view name;
  absl::string_view (*source)();
  std::once_flag parsed = {};
  absl::flat_hash_map<std::string, Template> templates = {};
};

Language* FindLanguage(absl::string_view name) {
  constexpr size_t kCount = 7;
  static auto* const languages =
      new Language[kCount]{{"en", BuiltinTextsEn}, {"de", BuiltinTextsDe}, {"es", BuiltinTextsEs},
                           {"fr", BuiltinTextsFr}, {"ja", BuiltinTextsJa}, {"ko", BuiltinTextsKo},
                           {"zh", BuiltinTextsZh}};
  for (size_t i = 0; i < kCount; ++i) {
    if (languages[i].name == name) return &languages[i];
  }
  return nullptr;
}

// A test shows that each file and each template parses.
void Parse(Language& language) {
  for (const Property& property :
       ParseProperties(language.source()).value_or(std::vector<Property>())) {
    if (auto parsed = ParseTemplate(property.value); parsed.ok()) {
      language.templates[property.key] = *std::move(parsed);
    }
  }
}

}  // namespace

bool HasBuiltinTexts(absl::string_view language) { return FindLanguage(language) != nullptr; }

const Template* FindBuiltinText(absl::string_view key, absl::string_view language) {
  Language* texts = FindLanguage(language);
  if (texts == nullptr) return nullptr;
  std::call_once(texts->parsed, Parse, *texts);
  const auto found = texts->templates.find(key);
  return found != texts->templates.end() ? &found->second : nullptr;
}

}  // namespace protobind::internal
