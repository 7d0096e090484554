// Each pattern is a loop, which beats RE2, and a string's characters are counted only if its bytes
// leave doubt. A binder knows one spelling of each key and value, and words no error.

#include "bench/hand_written.h"

#include <algorithm>
#include <charconv>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/time/civil_time.h"
#include "order.pb.h"
#include "protobind/text/internal/utf8.h"
#include "request.pb.h"
#include "wide.pb.h"

namespace protobind::bench {
namespace {

namespace pb = ::google::protobuf;
using ::bench::api::Repository;
using ::bench::api::Request;
using ::bench::api::Stage;
using ::bench::api::Step;
using ::bench::native::Item;
using ::bench::native::Order;
using ::bench::wide::Wide;
using Text = std::string_view;

// Checks.

struct Tally {
  void operator()(bool holds) { violations += holds ? 0 : 1; }
  int violations = 0;
};

constexpr auto kDigit = [](char c) { return c >= '0' && c <= '9'; };
constexpr auto kUpper = [](char c) { return c >= 'A' && c <= 'Z'; };
constexpr auto kLower = [](char c) { return c >= 'a' && c <= 'z'; };
constexpr auto kHex = [](char c) { return absl::ascii_isxdigit(c); };

// With no branch on each byte, which random text would mispredict.
template <typename Class>
bool All(Text text, Class in_class) {
  bool all = true;
  for (const char c : text) all &= in_class(c);
  return all;
}

template <typename Number>
bool Within(Number number, Number min, Number max) {
  return number >= min && number <= max;
}

bool HasLength(Text text, size_t min, size_t max) {
  if (text.size() <= max && (text.size() + 3) / 4 >= min) return true;
  size_t length = 0;
  for (const char c : text) length += (c & 0xC0) != 0x80 ? 1 : 0;
  return Within(length, min, max);
}

bool IsUuid(Text text) {
  if (text.size() != 36) return false;
  int digits = 0;
  for (const char c : text) digits += kHex(c) ? 1 : 0;
  return digits == 32 && text[8] == '-' && text[13] == '-' && text[18] == '-' && text[23] == '-';
}

// Parts between single dots. One of a domain neither starts nor ends with a hyphen.
template <bool kDomain>
bool IsDotted(Text text) {
  constexpr Text kSigns = kDomain ? "-" : "!#$%&'*+/=?^_`{|}~-";
  size_t start = 0;
  for (size_t i = 0; i <= text.size(); ++i) {
    if (i < text.size() && text[i] != '.') {
      const char c = text[i];
      if (!absl::ascii_isalnum(c) && (c & 0x80) == 0 && kSigns.find(c) == Text::npos) return false;
      continue;
    }
    if (i == start || (kDomain && (i - start > 63 || text[start] == '-' || text[i - 1] == '-')))
      return false;
    start = i + 1;
  }
  return true;
}

bool IsEmail(Text text) {
  const size_t at = text.find('@');
  return at <= 64 && text.size() - at <= 256 && IsDotted<false>(text.substr(0, at)) &&
         IsDotted<true>(text.substr(at + 1));
}

bool IsPostalCode(Text text) {
  return (text.size() == 5 ||
          (text.size() == 10 && text[5] == '-' && All(text.substr(6), kDigit))) &&
         All(text.substr(0, 5), kDigit);
}

bool IsSku(Text text) {
  return text.size() == 8 && All(text.substr(0, 3), kUpper) && text[3] == '-' &&
         All(text.substr(4), kDigit);
}

bool IsName(Text text) {
  return Within<size_t>(text.size(), 3, 40) && kLower(text[0]) &&
         All(text, [](char c) { return kLower(c) || kDigit(c) || c == '-'; });
}

bool IsCommit(Text text) {
  return text.size() == 40 && All(text, kHex) && All(text, [](char c) { return (c & 0x20) != 0; });
}

bool IsCode(Text text) {
  return text.size() == 5 && All(text.substr(0, 2), kUpper) && All(text.substr(2), kDigit);
}

std::pair<int64_t, int> Length(const pb::Duration& span) { return {span.seconds(), span.nanos()}; }

void Check(const Order& order, Tally& check) {
  check(IsUuid(order.id()));
  check(order.has_customer());
  if (order.has_customer()) {
    check(HasLength(order.customer().name(), 1, 64));
    check(IsEmail(order.customer().email()));
    check(Within(order.customer().age(), 18, 130));
  }
  check(order.has_shipping());
  if (order.has_shipping()) {
    check(HasLength(order.shipping().street(), 1, 128));
    check(HasLength(order.shipping().city(), 1, 64));
    check(IsPostalCode(order.shipping().postal_code()));
    check(HasLength(order.shipping().country(), 2, 2));
  }
  check(Within(order.items_size(), 1, 10000));
  for (const Item& item : order.items()) {
    check(IsSku(item.sku()));
    check(Within(item.quantity(), 1, 999));
    check(item.unit_price() > 0);
  }
  bool unique = true;
  for (int i = 0; i < order.tags_size(); ++i) {
    check(HasLength(order.tags(i), 1, 16));
    for (int j = 0; j < i; ++j) unique &= order.tags(i) != order.tags(j);
  }
  check(unique);
  check(order.attributes_size() <= 10);
  for (const auto& entry : order.attributes()) check(HasLength(entry.second, 0, 64));
  check(::bench::native::Priority_IsValid(order.priority()));
  check(order.has_placed_at());
}

void Check(const Stage& stage, Tally& check) {
  check(HasLength(stage.name(), 1, 32));
  check(stage.has_timeout());
  check(Within(stage.steps_size(), 1, 50));
  bool steps_fit = true;
  for (const Step& step : stage.steps()) {
    check(HasLength(step.command(), 1, 64));
    for (const std::string& argument : step.arguments()) check(HasLength(argument, 0, 64));
    check(Within(step.retries(), 0, 5));
    steps_fit &= !step.has_timeout() || Length(step.timeout()) <= Length(stage.timeout());
  }
  check(steps_fit);
}

void Check(const Request& request, Tally& check) {
  check(IsName(request.name()));
  check(HasLength(request.description(), 0, 120));
  check(!request.has_priority() || Within(request.priority(), 1, 9));
  if (request.has_repository()) {
    const Repository& repository = request.repository();
    check(HasLength(repository.path(), 1, 64));
    check(!repository.has_branch() || HasLength(repository.branch(), 1, 32));
    check(!repository.has_commit() || IsCommit(repository.commit()));
  } else {
    check(HasLength(request.image(), 1, 64));
  }
  check(request.labels_size() <= 16);
  for (const auto& label : request.labels()) {
    check(IsName(label.first));
    check(HasLength(label.second, 0, 32));
  }
  for (const auto& quota : request.quotas()) check(quota.second > 0);
  check(Within(request.stages_size(), 1, 20));
  for (const Stage& stage : request.stages()) Check(stage, check);
  check(!request.has_deadline() || Within(Length(request.deadline()), {60, 0}, {86400, 0}));
  check(request.min_workers() >= 1);
  check(std::all_of(request.ports().begin(), request.ports().end(),
                    [](int port) { return port == 80 || port == 443 || port >= 1024; }));
  check(request.has_contact() ? request.contact().empty() || IsEmail(request.contact())
                              : !request.notify());
  check(!request.has_max_workers() || request.min_workers() <= request.max_workers());
}

// Stands for the 200 lines that the engineer would type.
// clang-format off
#define FOR_EACH_GROUP(F)                                             \
  F(0) F(1) F(2) F(3) F(4) F(5) F(6) F(7) F(8) F(9) F(10) F(11) F(12) \
  F(13) F(14) F(15) F(16) F(17) F(18) F(19) F(20) F(21) F(22) F(23) F(24)
// clang-format on

#define CHECK_GROUP(n)                                                    \
  check(HasLength(wide.text##n(), 0, 30 + (n)));                          \
  if (wide.has_note##n()) check(HasLength(wide.note##n(), 1, 60 + (n)));  \
  if (wide.has_code##n()) check(IsCode(wide.code##n()));                  \
  if (wide.has_count##n()) check(Within(wide.count##n(), 1, 1000 + (n))); \
  check(wide.total##n() >= 0);                                            \
  if (wide.has_price##n()) check(wide.price##n() > 0);                    \
  if (!wide.tags##n().empty()) CheckTags(wide.tags##n(), check);

void CheckTags(const pb::RepeatedPtrField<std::string>& tags, Tally& check) {
  check(tags.size() <= 8);
  for (const std::string& tag : tags) check(HasLength(tag, 0, 16));
}

// The compiler stops inlining in a function of this size unless it is told to go on.
__attribute__((flatten)) void Check(const Wide& wide, Tally& check) { FOR_EACH_GROUP(CHECK_GROUP) }

// Binders.

bool Take(Text& text, Text prefix) {
  if (text.substr(0, prefix.size()) != prefix) return false;
  text.remove_prefix(prefix.size());
  return true;
}

template <typename Number>
bool Parse(Text text, Number& value) {
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  return result.ec == std::errc() && result.ptr == text.data() + text.size();
}

bool Parse(Text text, bool& value) {
  value = text == "true";
  return value || text == "false";
}

bool Parse(Text text, std::string& value) {
  value.assign(text);
  return internal::IsValidUtf8({text.data(), text.size()});
}

bool Parse(Text text, pb::Duration& value) {
  int64_t seconds = 0;
  if (text.empty() || text.back() != 's' || !Parse(text.substr(0, text.size() - 1), seconds))
    return false;
  value.set_seconds(seconds);
  return true;
}

bool Parse(Text text, pb::Timestamp& value) {
  constexpr Text kSeparators = "--T::";
  int parts[6];
  if (text.size() != 20 || text[19] != 'Z' || !Parse(text.substr(0, 4), parts[0])) return false;
  for (size_t i = 1; i < 6; ++i) {
    if (text[1 + 3 * i] != kSeparators[i - 1] || !Parse(text.substr(2 + 3 * i, 2), parts[i]))
      return false;
  }
  const absl::CivilSecond time(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5]);
  value.set_seconds(time - absl::CivilSecond(1970));
  return time.month() == parts[1] && time.day() == parts[2] && time.minute() == parts[4];
}

template <typename Message, typename Value>
bool Set(Text text, Message& message, void (Message::*set)(Value)) {
  Value value{};
  if (!Parse(text, value)) return false;
  (message.*set)(value);
  return true;
}

// Takes "INDEX]" from the key, and gives that element or null.
template <typename List>
auto* TakeElement(Text& key, List& list) {
  int index = -1;
  const char* end = std::from_chars(key.data(), key.data() + key.size(), index).ptr;
  key.remove_prefix(end - key.data());
  const bool found = Take(key, "]") && Within(index, 0, 10000);
  while (found && list.size() <= index) list.Add();
  return found ? list.Mutable(index) : nullptr;
}

template <typename List>
bool SetElement(Text key, Text text, List& list) {
  auto* element = TakeElement(key, list);
  return element != nullptr && key.empty() && Parse(text, *element);
}

template <typename Map>
bool SetEntry(Text key, Text text, Map& map) {
  return !key.empty() && key.back() == ']' &&
         Parse(text, map[std::string(key.substr(0, key.size() - 1))]);
}

bool BindPair(Text key, Text text, Item* item) {
  if (item == nullptr) return false;
  if (key == ".sku") return Parse(text, *item->mutable_sku());
  if (key == ".quantity") return Set(text, *item, &Item::set_quantity);
  return key == ".unitPrice" && Set(text, *item, &Item::set_unit_price);
}

bool BindPair(Text key, Text text, Order& order) {
  if (Take(key, "items[")) {
    Item* item = TakeElement(key, *order.mutable_items());
    return BindPair(key, text, item);
  }
  if (Take(key, "customer.")) {
    auto& customer = *order.mutable_customer();
    if (key == "name") return Parse(text, *customer.mutable_name());
    if (key == "email") return Parse(text, *customer.mutable_email());
    return key == "age" && Set(text, customer, &::bench::native::Customer::set_age);
  }
  if (Take(key, "shipping.")) {
    auto& shipping = *order.mutable_shipping();
    if (key == "street") return Parse(text, *shipping.mutable_street());
    if (key == "city") return Parse(text, *shipping.mutable_city());
    if (key == "postalCode") return Parse(text, *shipping.mutable_postal_code());
    return key == "country" && Parse(text, *shipping.mutable_country());
  }
  if (Take(key, "tags[")) return SetElement(key, text, *order.mutable_tags());
  if (Take(key, "attributes[")) return SetEntry(key, text, *order.mutable_attributes());
  if (key == "id") return Parse(text, *order.mutable_id());
  if (key == "gift") return Set(text, order, &Order::set_gift);
  if (key == "placedAt") return Parse(text, *order.mutable_placed_at());
  if (key != "priority" || (text != "STANDARD" && text != "EXPRESS")) return false;
  order.set_priority(text == "EXPRESS" ? ::bench::native::EXPRESS : ::bench::native::STANDARD);
  return true;
}

bool BindPair(Text key, Text text, Stage* stage) {
  if (stage == nullptr) return false;
  if (key == ".name") return Parse(text, *stage->mutable_name());
  if (key == ".timeout") return Parse(text, *stage->mutable_timeout());
  Step* step = Take(key, ".steps[") ? TakeElement(key, *stage->mutable_steps()) : nullptr;
  if (step == nullptr) return false;
  if (key == ".command") return Parse(text, *step->mutable_command());
  if (Take(key, ".arguments[")) return SetElement(key, text, *step->mutable_arguments());
  if (key == ".retries") return Set(text, *step, &Step::set_retries);
  return key == ".timeout" && Parse(text, *step->mutable_timeout());
}

bool BindPair(Text key, Text text, Request& request) {
  if (Take(key, "stages[")) {
    Stage* stage = TakeElement(key, *request.mutable_stages());
    return BindPair(key, text, stage);
  }
  if (Take(key, "labels[")) return SetEntry(key, text, *request.mutable_labels());
  if (Take(key, "quotas[")) return SetEntry(key, text, *request.mutable_quotas());
  if (Take(key, "ports[")) return SetElement(key, text, *request.mutable_ports());
  if (Take(key, "repository.") && !request.has_image()) {
    Repository& source = *request.mutable_repository();
    if (key == "path") return Parse(text, *source.mutable_path());
    if (key == "branch") return !source.has_commit() && Parse(text, *source.mutable_branch());
    return key == "commit" && !source.has_branch() && Parse(text, *source.mutable_commit());
  }
  if (key == "image") return !request.has_repository() && Parse(text, *request.mutable_image());
  if (key == "name") return Parse(text, *request.mutable_name());
  if (key == "description") return Parse(text, *request.mutable_description());
  if (key == "priority") return Set(text, request, &Request::set_priority);
  if (key == "deadline") return Parse(text, *request.mutable_deadline());
  if (key == "minWorkers") return Set(text, request, &Request::set_min_workers);
  if (key == "maxWorkers") return Set(text, request, &Request::set_max_workers);
  if (key == "notify") return Set(text, request, &Request::set_notify);
  return key == "contact" && Parse(text, *request.mutable_contact());
}

#define SETTER(name, body) \
  {#name, []([[maybe_unused]] Text index, Text text, Wide& wide) { return body; }},
#define STRING_SETTER(name) SETTER(name, Parse(text, *wide.mutable_##name()))
#define SCALAR_SETTER(name) SETTER(name, Set(text, wide, &Wide::set_##name))
#define LIST_SETTER(name) \
  SETTER(name, Take(index, "[") && SetElement(index, text, *wide.mutable_##name()))
// clang-format off
#define GROUP_SETTERS(n)                                                  \
  STRING_SETTER(text##n) STRING_SETTER(note##n) STRING_SETTER(code##n)    \
  SCALAR_SETTER(count##n) SCALAR_SETTER(total##n) SCALAR_SETTER(price##n) \
  SCALAR_SETTER(flag##n) LIST_SETTER(tags##n)
// clang-format on

// With this many names, a hash table beats comparing them in turn.
bool BindPair(Text key, Text text, Wide& wide) {
  using Setter = bool (*)(Text index, Text text, Wide & wide);
  static constexpr std::pair<const char*, Setter> kSetters[] = {FOR_EACH_GROUP(GROUP_SETTERS)};
  static const auto& setters =
      *new absl::flat_hash_map<Text, Setter>(std::begin(kSetters), std::end(kSetters));
  const Text name = key.substr(0, !key.empty() && key.back() == ']' ? key.find('[') : Text::npos);
  const auto found = setters.find(name);
  return found != setters.end() && found->second(key.substr(name.size()), text, wide);
}

template <typename Message>
HandWritten For() {
  return {&Message::default_instance(),
          [](const pb::Message& message) {
            Tally tally;
            Check(static_cast<const Message&>(message), tally);
            return tally.violations;
          },
          [](const TextPairs& pairs, pb::Message& message) {
            bool bound = true;
            for (const auto& [key, text] : pairs)
              bound &= BindPair(key, text, static_cast<Message&>(message));
            return bound;
          }};
}

}  // namespace

HandWritten HandWrittenOrder() { return For<Order>(); }
HandWritten HandWrittenRequest() { return For<Request>(); }
HandWritten HandWrittenWide() { return For<Wide>(); }

}  // namespace protobind::bench
