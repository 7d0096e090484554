#include "bench/samples.h"

#include <random>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"

namespace protobind::bench {
namespace {

using absl::StrCat;

constexpr absl::string_view kDigits = "0123456789";
constexpr absl::string_view kHex = "0123456789abcdef";
constexpr absl::string_view kLower = "abcdefghijklmnopqrstuvwxyz";
constexpr absl::string_view kUpper = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

// Fills in one sample at random. The order in which a call's arguments are evaluated differs
// between compilers, so each draw from the generator has a statement, or a braced list, of its own.
class Form {
 public:
  explicit Form(size_t seed) : random_(seed) {}

  int Between(int min, int max) { return min + static_cast<int>(random_() % (max - min + 1)); }
  bool Chance(int percent) { return Between(1, 100) <= percent; }
  std::string Number(int min, int max) { return StrCat(Between(min, max)); }
  std::string Price() { return StrCat(Between(1, 99999) / 100.0); }
  std::string Text(absl::string_view alphabet, int min, int max) {
    std::string text(Between(min, max), ' ');
    for (char& c : text) c = alphabet[random_() % alphabet.size()];
    return text;
  }
  std::string Word() { return Text(kLower, 3, 10); }
  // Up to `max` words. One text in eight is not ASCII.
  std::string Words(int max) {
    std::string text = Chance(12) ? "É" : Text(kUpper, 1, 1);
    for (int left = Between(1, max); left > 0; --left) text += Word() + (left > 1 ? " " : "");
    return text;
  }
  std::string Email() { return Join({Word(), ".", Word(), "@", Word(), ".example"}); }
  static std::string Join(std::initializer_list<std::string> parts) {
    std::string text;
    for (const std::string& part : parts) text += part;
    return text;
  }

  // `mistake`, unless it is empty, is a value that breaks exactly one rule.
  void Add(std::string key, std::string value, std::string mistake = "") {
    if (!mistake.empty()) {
      auto& mistakes = sample_.mistakes;
      mistakes.emplace_back(sample_.pairs.size(), std::move(mistake));
      std::swap(mistakes.back(), mistakes[random_() % mistakes.size()]);
    }
    sample_.pairs.emplace_back(std::move(key), std::move(value));
  }
  const Sample& sample() const { return sample_; }

 private:
  std::mt19937 random_;
  Sample sample_;
};

std::string Longer(int max) {
  std::string text(max + 1, 'x');
  return text;
}

void FillOrder(Form& form) {
  const auto hex = [&](int length) { return form.Text(kHex, length, length); };
  const std::string id =
      Form::Join({hex(8), "-", hex(4), "-4", hex(3), "-9", hex(3), "-", hex(12)});
  form.Add("id", id, "g" + id.substr(1));
  form.Add("customer.name", form.Words(3), Longer(64));
  form.Add("customer.email", form.Email(), "zoe..x@example.com");
  form.Add("customer.age", form.Number(18, 99), "17");
  form.Add("shipping.street", Form::Join({form.Number(1, 200), " ", form.Words(3)}), Longer(128));
  form.Add("shipping.city", form.Words(2), Longer(64));
  std::string postal_code = form.Text(kDigits, 5, 5);
  if (form.Chance(30)) postal_code += "-" + form.Text(kDigits, 4, 4);
  form.Add("shipping.postalCode", postal_code, postal_code + "0");
  form.Add("shipping.country", form.Text(kUpper, 2, 2), "É");
  for (int i = 0, count = form.Between(1, 5); i < count; ++i) {
    const std::string item = StrCat("items[", i, "].");
    form.Add(item + "sku", Form::Join({form.Text(kUpper, 3, 3), "-", form.Text(kDigits, 4, 4)}),
             "ABc-1234");
    form.Add(item + "quantity", form.Number(1, 20), "1000");
    form.Add(item + "unitPrice", form.Price(), "-0.5");
  }
  for (int i = 0, count = form.Between(0, 4); i < count; ++i)
    form.Add(StrCat("tags[", i, "]"), StrCat(form.Word(), i), Longer(16 + i));
  for (const char* name : {"campaign", "channel", "referrer", "device"}) {
    if (form.Chance(50)) form.Add(StrCat("attributes[", name, "]"), form.Word(), Longer(64));
  }
  form.Add("priority", form.Chance(30) ? "EXPRESS" : "STANDARD");
  form.Add("gift", form.Chance(20) ? "true" : "false");
  form.Add("placedAt", Form::Join({"2025-0", form.Number(1, 9), "-", form.Number(10, 28), "T",
                                   form.Number(10, 23), ":", form.Number(10, 59), ":00Z"}));
}

void FillStage(const std::string& stage, Form& form) {
  form.Add(stage + "name", form.Word(), Longer(32));
  form.Add(stage + "timeout", form.Number(600, 3600) + "s");
  for (int i = 0, count = form.Between(1, 3); i < count; ++i) {
    const std::string step = StrCat(stage, "steps[", i, "].");
    form.Add(step + "command", form.Word(), Longer(64));
    for (int j = 0, arguments = form.Between(0, 2); j < arguments; ++j)
      form.Add(StrCat(step, "arguments[", j, "]"), form.Text(kLower, 2, 24), Longer(64));
    if (form.Chance(30)) form.Add(step + "retries", form.Number(0, 5), "6");
    // One rule covers all of a stage's steps, so only the first may break it.
    if (form.Chance(40))
      form.Add(step + "timeout", form.Number(1, 600) + "s", i == 0 ? "3601s" : "");
  }
}

void FillRequest(Form& form) {
  form.Add("name", Form::Join({form.Word(), "-", form.Number(1, 999)}), "nightly_build");
  if (form.Chance(50)) form.Add("description", form.Words(10), Longer(120));
  if (form.Chance(50)) form.Add("priority", form.Number(1, 9), "0");
  const std::string path = Form::Join({form.Word(), "/", form.Word()});
  if (form.Chance(50)) {
    form.Add("image", path, Longer(64));
  } else {
    form.Add("repository.path", path, Longer(64));
    if (form.Chance(50)) {
      form.Add("repository.branch", form.Word(), Longer(32));
    } else {
      form.Add("repository.commit", form.Text(kHex, 40, 40), Longer(39));
    }
  }
  for (const char* name : {"team", "tier", "region", "cost-centre"}) {
    if (form.Chance(60)) form.Add(StrCat("labels[", name, "]"), form.Word(), Longer(32));
  }
  for (const char* name : {"cpu", "memory"}) {
    if (form.Chance(50)) form.Add(StrCat("quotas[", name, "]"), form.Number(1, 65536), "0");
  }
  for (int i = 0, count = form.Between(1, 3); i < count; ++i)
    FillStage(StrCat("stages[", i, "]."), form);
  if (form.Chance(70)) form.Add("deadline", form.Number(60, 86400) + "s", "59s");
  form.Add("minWorkers", form.Number(1, 4), "0");
  if (form.Chance(50)) form.Add("maxWorkers", form.Number(4, 32), "-1");
  for (int i = 0, count = form.Between(0, 3); i < count; ++i) {
    form.Add(StrCat("ports[", i, "]"), form.Chance(40) ? "443" : form.Number(1024, 65535),
             i == 0 ? "22" : "");
  }
  const bool has_contact = form.Chance(50);
  if (has_contact) form.Add("contact", form.Email(), "ops@-example.com");
  form.Add("notify", has_contact && form.Chance(70) ? "true" : "false", has_contact ? "" : "true");
}

// Sets 8 to 16 fields, but neither of the two that the benchmark disallows.
void FillWide(Form& form) {
  std::set<int> fields;
  const size_t count = form.Between(8, 16);
  while (fields.size() < count || form.sample().mistakes.size() < 5) {
    const int field = form.Between(0, 197);
    if (!fields.insert(field).second) continue;
    const int n = field / 8;
    switch (field % 8) {
      case 0:
        form.Add(StrCat("text", n), form.Words(2), Longer(30 + n));
        break;
      case 1:
        form.Add(StrCat("note", n), form.Words(5), Longer(60 + n));
        break;
      case 2:
        form.Add(StrCat("code", n), Form::Join({form.Text(kUpper, 2, 2), form.Number(100, 999)}),
                 "A1234");
        break;
      case 3:
        form.Add(StrCat("count", n), form.Number(1, 1000), StrCat(1001 + n));
        break;
      case 4:
        form.Add(StrCat("total", n), form.Number(1, 999999), "-1");
        break;
      case 5:
        form.Add(StrCat("price", n), form.Price(), "0");
        break;
      case 6:
        form.Add(StrCat("flag", n), "true");
        break;
      default:
        for (int i = 0, tags = form.Between(1, 2); i < tags; ++i)
          form.Add(StrCat("tags", n, "[", i, "]"), form.Word(), Longer(16));
    }
  }
}

std::vector<Sample> Generate(void (*fill)(Form&)) {
  std::vector<Sample> samples;
  for (size_t seed = 0; seed < kSamples; ++seed) {
    Form form(seed);
    fill(form);
    Expect(form.sample().mistakes.size() >= 5, "five possible mistakes");
    samples.push_back(form.sample());
  }
  return samples;
}

}  // namespace

TextPairs Sample::WithMistakes(size_t count) const {
  TextPairs spoiled = pairs;
  for (size_t i = 0; i < count; ++i) spoiled[mistakes[i].first].second = mistakes[i].second;
  return spoiled;
}

std::vector<Sample> OrderSamples() { return Generate(FillOrder); }
std::vector<Sample> RequestSamples() { return Generate(FillRequest); }
std::vector<Sample> WideSamples() { return Generate(FillWide); }

}  // namespace protobind::bench
