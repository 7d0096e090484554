#include "tests/bind/random_message.h"

#include <cmath>
#include <cstring>
#include <limits>
#include <string>
#include <tuple>

#include "absl/strings/str_cat.h"

namespace protobind::test {
namespace {

using ::tests::bind::Kitchen;

class Filler {
 public:
  explicit Filler(std::mt19937& random) : random_(random) {}

  bool Sometimes() { return random_() % 4 == 0; }
  int Below(int limit) { return static_cast<int>(random_() % limit); }

  // Of every length, and often at an end of its range.
  uint64_t Bits() {
    const uint64_t bits = (uint64_t{random_()} << 32 | random_()) >> Below(64);
    return Pick<uint64_t>({bits, bits, ~bits, uint64_t{1} << 63, ~uint64_t{0}, 0}, random_);
  }
  int64_t Signed() { return static_cast<int64_t>(Bits()); }
  int32_t Narrow() { return static_cast<int32_t>(Bits()); }
  double Real() {
    return Pick<double>(
        {std::ldexp(Narrow(), Below(160) - 80), 0.1, 0, 1e22, -HUGE_VAL, std::nan("")}, random_);
  }

  std::string Text() {
    std::string text;
    for (int i = Below(5); i > 0; --i) {
      text += Pick<const char*>(
          {"a", " ", ",", ".", "[", "]", "'", "\"", "\\", "é", "😀", "\n", "{}", "=", "0"}, random_);
    }
    return text;
  }
  std::string Bytes() {
    std::string bytes(Below(5), '\0');
    for (char& byte : bytes) byte = static_cast<char>(random_());
    return bytes;
  }

  void Fill(google::type::Date& date) {
    date.set_year(1 + Below(9999));
    date.set_month(1 + Below(12));
    date.set_day(1 + Below(28));
  }
  template <typename Time>
  void FillTime(Time& time) {
    time.set_hours(Below(24));
    time.set_minutes(Below(60));
    time.set_seconds(Below(60));
  }
  void Fill(google::protobuf::Duration& duration) {
    const int sign = Sometimes() ? -1 : 1;
    duration.set_seconds(sign * static_cast<int64_t>(Bits() % 315576000000));
    duration.set_nanos(sign * Below(1000000000));
  }
  void Fill(google::type::Money& money) {
    const int sign = Sometimes() ? -1 : 1;
    money.set_currency_code(Pick<const char*>({"EUR", "USD", "INR"}, random_));
    money.set_units(sign * static_cast<int64_t>(Bits() >> 1));
    money.set_nanos(sign * Below(100) * 10000000);
  }

  void Scalars(Kitchen& k) {
    if (Sometimes()) {
      k.set_i32(Narrow());
      k.set_i64(Signed());
      k.set_u32(Narrow());
      k.set_u64(Bits());
    }
    if (Sometimes()) {
      k.set_s32(Narrow());
      k.set_s64(Signed());
      k.set_x32(Narrow());
      k.set_x64(Bits());
    }
    if (Sometimes()) {
      k.set_sx32(Narrow());
      k.set_sx64(Signed());
    }
    if (Sometimes()) {
      k.set_f32(static_cast<float>(Real()));
      k.set_f64(Real());
    }
    if (Sometimes()) {
      k.set_flag(Sometimes());
      k.set_text(Text());
      k.set_data(Bytes());
    }
    if (Sometimes()) k.set_colour(::tests::bind::COLOUR_BLUE);
    if (Sometimes()) k.set_word(Text());
    if (Sometimes()) k.set_count(Below(2));
  }

  void WellKnown(Kitchen& k) {
    if (Sometimes()) {
      k.mutable_at()->set_seconds(int64_t{Narrow()} * 20);
      k.mutable_at()->set_nanos(Below(1000000000));
    }
    if (Sometimes()) Fill(*k.mutable_wait());
    if (Sometimes()) k.mutable_mask();
    if (Sometimes()) k.mutable_mask()->add_paths("inner.boxed_int");
    if (Sometimes()) {
      k.mutable_boxed_int()->set_value(Signed());
      k.mutable_boxed_text()->set_value(Text());
    }
    if (Sometimes()) {
      k.mutable_boxed_data()->set_value(Bytes());
      k.mutable_boxed_float()->set_value(Below(3));
    }
    if (Sometimes()) (*k.mutable_json()->mutable_fields())["k" + Text()].set_number_value(Below(9));
    if (Sometimes()) k.mutable_json_value()->set_string_value(Text());
    if (Sometimes()) {
      ::tests::bind::Line line;
      line.set_sku("s" + Text());
      std::ignore = k.mutable_any()->PackFrom(line);
    }
    if (Sometimes()) Fill(*k.mutable_day());
    // A birthday has no year.
    if (Sometimes()) k.mutable_day()->clear_year();
    if (Sometimes()) {
      FillTime(*k.mutable_time());
      k.mutable_time()->set_nanos(Below(1000000000));
    }
    if (Sometimes()) {
      google::type::DateTime& moment = *k.mutable_moment();
      moment.set_year(1990 + Below(50));
      moment.set_month(1 + Below(12));
      moment.set_day(1 + Below(28));
      FillTime(moment);
      if (Sometimes()) moment.mutable_utc_offset()->set_seconds(int64_t{Below(48) - 24} * 1800);
      if (Sometimes()) moment.mutable_time_zone()->set_id("Asia/Tokyo");
    }
    if (Sometimes()) k.mutable_decimal()->set_value(absl::StrCat(Signed(), ".", Bits()));
    if (Sometimes()) Fill(*k.mutable_money());
  }

  void Collections(Kitchen& k) {
    while (Sometimes()) {
      k.add_texts(Text());
      k.add_numbers(Signed());
      k.add_blobs(Bytes());
    }
    while (Sometimes()) {
      k.add_colours(static_cast<::tests::bind::Colour>(Below(2)));
      Fill(*k.add_waits());
    }
    while (Below(3) != 0) (*k.mutable_labels())[Text()] = Text();
    while (Sometimes()) {
      (*k.mutable_ratios())[Bits()] = Real();
      Fill((*k.mutable_days())[Sometimes()]);
    }
  }

  void Formatted(Kitchen& k) {
    if (Sometimes()) k.set_grouped(Signed());
    while (Sometimes()) k.add_series(Narrow() / 8.0);
    if (Sometimes()) k.mutable_exact()->set_value(absl::StrCat(Signed(), ".25"));
    if (Sometimes()) Fill(*k.mutable_price());
    if (Sometimes()) k.set_percent(Narrow());
    if (Sometimes()) Fill(*k.mutable_long_day());
    if (Sometimes()) FillTime(*k.mutable_clock());
    if (Sometimes()) k.mutable_stamped()->set_seconds(random_());
    if (Sometimes()) k.set_hex(Bytes());
    if (Sometimes()) Fill(*k.mutable_millis());
  }

 private:
  std::mt19937& random_;
};

}  // namespace

void FillRandomly(Kitchen& kitchen, std::mt19937& random, int depth) {
  Filler filler(random);
  if (depth > 0 && filler.Sometimes()) return;
  filler.Scalars(kitchen);
  filler.WellKnown(kitchen);
  filler.Collections(kitchen);
  filler.Formatted(kitchen);
  if (depth == 2) return;
  if (filler.Sometimes()) FillRandomly(*kitchen.mutable_inner(), random, depth + 1);
  if (filler.Sometimes()) FillRandomly(*kitchen.add_inners(), random, depth + 1);
  if (filler.Sometimes())
    FillRandomly((*kitchen.mutable_slots())[filler.Narrow()], random, depth + 1);
  if (filler.Sometimes()) FillRandomly(*kitchen.mutable_nested(), random, depth + 1);
}

}  // namespace protobind::test
