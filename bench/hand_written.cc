#include "bench/hand_written.h"

#include <charconv>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/time/civil_time.h"
#include "re2/re2.h"

namespace protobind::bench {
namespace {

using ::bench::native::Item;
using ::bench::native::Order;

bool HasLength(const std::string& text, size_t min, size_t max) {
  size_t length = 0;
  for (const char c : text) length += (c & 0xC0) != 0x80 ? 1 : 0;
  return length >= min && length <= max;
}

bool IsUuid(const std::string& text) {
  if (text.size() != 36) return false;
  for (size_t i = 0; i < 36; ++i) {
    const bool dash = i == 8 || i == 13 || i == 18 || i == 23;
    if (dash ? text[i] != '-' : !absl::ascii_isxdigit(text[i])) return false;
  }
  return true;
}

bool IsEmail(const std::string& text) {
  const size_t at = text.find('@');
  if (at == 0 || at == text.npos || at + 1 == text.size()) return false;
  for (size_t i = at + 1; i < text.size(); ++i) {
    if (!absl::ascii_isalnum(text[i]) && text[i] != '.' && text[i] != '-') return false;
  }
  return text.find(' ') == text.npos;
}

bool Take(std::string_view& text, std::string_view prefix) {
  if (text.substr(0, prefix.size()) != prefix) return false;
  text.remove_prefix(prefix.size());
  return true;
}

template <typename Number>
bool Parse(std::string_view text, Number& value) {
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  return result.ec == std::errc() && result.ptr == text.data() + text.size();
}

bool TakeIndex(std::string_view& key, int& index) {
  const size_t end = key.find(']');
  if (end == key.npos || !Parse(key.substr(0, end), index) || index < 0 || index > 10000)
    return false;
  key.remove_prefix(end + 1);
  return true;
}

bool ParseInstant(std::string_view text, google::protobuf::Timestamp& out) {
  int parts[6];
  if (text.size() != 20 || text[19] != 'Z' || !Parse(text.substr(0, 4), parts[0])) return false;
  for (size_t i = 1; i < 6; ++i) {
    if (!Parse(text.substr(2 + 3 * i, 2), parts[i])) return false;
  }
  out.set_seconds(absl::CivilSecond(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5]) -
                  absl::CivilSecond(1970));
  return true;
}

bool BindItem(std::string_view key, const std::string& value, Order& order) {
  int index = 0;
  if (!TakeIndex(key, index)) return false;
  while (order.items_size() <= index) order.add_items();
  Item& item = *order.mutable_items(index);
  if (key == ".sku") {
    item.set_sku(value);
  } else if (int quantity = 0; key == ".quantity" && Parse(value, quantity)) {
    item.set_quantity(quantity);
  } else if (double price = 0; key == ".unitPrice" && Parse(value, price)) {
    item.set_unit_price(price);
  } else {
    return false;
  }
  return true;
}

bool BindOne(std::string_view key, const std::string& value, Order& order) {
  int number = 0;
  if (key == "id") {
    order.set_id(value);
  } else if (key == "customer.name") {
    order.mutable_customer()->set_name(value);
  } else if (key == "customer.email") {
    order.mutable_customer()->set_email(value);
  } else if (key == "customer.age" && Parse(value, number)) {
    order.mutable_customer()->set_age(number);
  } else if (key == "shipping.street") {
    order.mutable_shipping()->set_street(value);
  } else if (key == "shipping.city") {
    order.mutable_shipping()->set_city(value);
  } else if (key == "shipping.postalCode") {
    order.mutable_shipping()->set_postal_code(value);
  } else if (key == "shipping.country") {
    order.mutable_shipping()->set_country(value);
  } else if (Take(key, "items[")) {
    return BindItem(key, value, order);
  } else if (Take(key, "tags[") && TakeIndex(key, number)) {
    while (order.tags_size() <= number) order.add_tags();
    order.set_tags(number, value);
  } else if (Take(key, "attributes[") && !key.empty() && key.back() == ']') {
    (*order.mutable_attributes())[std::string(key.substr(0, key.size() - 1))] = value;
  } else if (key == "priority" && (value == "STANDARD" || value == "EXPRESS")) {
    order.set_priority(value == "EXPRESS" ? ::bench::native::EXPRESS : ::bench::native::STANDARD);
  } else if (key == "gift" && (value == "true" || value == "false")) {
    order.set_gift(value == "true");
  } else {
    return key == "placedAt" && ParseInstant(value, *order.mutable_placed_at());
  }
  return true;
}

}  // namespace

int HandValidate(const Order& order) {
  static const RE2 postal_code("[0-9]{5}(-[0-9]{4})?");
  static const RE2 sku("[A-Z]{3}-[0-9]{4}");
  int violations = 0;
  const auto check = [&](bool holds) { violations += holds ? 0 : 1; };
  check(IsUuid(order.id()));
  check(order.has_customer());
  check(HasLength(order.customer().name(), 1, 64));
  check(IsEmail(order.customer().email()));
  check(order.customer().age() >= 18 && order.customer().age() <= 130);
  check(order.has_shipping());
  check(HasLength(order.shipping().street(), 1, 128));
  check(HasLength(order.shipping().city(), 1, 64));
  check(RE2::FullMatch(order.shipping().postal_code(), postal_code));
  check(HasLength(order.shipping().country(), 2, 2));
  check(order.items_size() >= 1 && order.items_size() <= 10000);
  for (const Item& item : order.items()) {
    check(RE2::FullMatch(item.sku(), sku));
    check(item.quantity() >= 1 && item.quantity() <= 999);
    check(item.unit_price() > 0);
  }
  for (int i = 0; i < order.tags_size(); ++i) {
    check(HasLength(order.tags(i), 1, 16));
    for (int j = 0; j < i; ++j) check(order.tags(i) != order.tags(j));
  }
  check(order.attributes_size() <= 10);
  for (const auto& entry : order.attributes()) check(HasLength(entry.second, 0, 64));
  check(::bench::native::Priority_IsValid(order.priority()));
  check(order.has_placed_at());
  return violations;
}

bool HandBind(const TextPairs& pairs, Order& order) {
  bool converted = true;
  for (const auto& [key, value] : pairs) converted &= BindOne(key, value, order);
  return converted;
}

}  // namespace protobind::bench
