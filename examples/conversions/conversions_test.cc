#include <map>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "examples/conversions/extensions.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "protobind/engine.h"

namespace examples::conversions {
namespace {

using protobind::ConversionService;
using protobind::Engine;
using protobind::Value;
using protobind::ValueType;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

absl::StatusOr<Customer> FindCustomer(const std::string& id) {
  if (id == "down") return absl::UnavailableError("the database is down");
  if (id != "c7") return absl::NotFoundError("there is no such customer");
  Customer customer;
  customer.set_id(id);
  customer.set_name("Example Works");
  return customer;
}

Engine ShopEngine() {
  absl::StatusOr<ConversionService> conversions = ShopConversions(FindCustomer);
  absl::StatusOr<Engine> engine = Engine::Builder().SetConversions(conversions.value()).Build();
  return engine.value();
}

TEST(Conversions, WorkOnTheirOwn) {
  const ConversionService conversions;
  EXPECT_EQ(*conversions.Convert<int32_t>("0x1F"), 31);
  EXPECT_EQ(*conversions.Convert<Size>("small"), SIZE_SMALL);
  EXPECT_THAT(*conversions.Convert<std::vector<double>>(Value::List{"1.5", 2}),
              ElementsAre(1.5, 2));
  EXPECT_FALSE(conversions.Convert<int32_t>(2.5).ok());
  EXPECT_FALSE(conversions.CanConvert(ValueType::Of<Point>(), ValueType::Of<double>()));
}

TEST(Conversions, ServeBindAndPrint) {
  const Engine engine = ShopEngine();
  Parcel parcel;
  const auto report = engine.Bind({{"destination", "3;4"},
                                   {"sender", "c7"},
                                   {"size", "extra-large"},
                                   {"weight", "12 kg"},
                                   {"code", "ab1"}},
                                  parcel);
  ASSERT_TRUE(report.ok()) << report.status();
  EXPECT_TRUE(report->valid());
  EXPECT_EQ(parcel.destination().y(), 4);
  EXPECT_EQ(parcel.sender().name(), "Example Works");
  EXPECT_THAT(*engine.Print(parcel), ElementsAre(Pair("destination", "3;4"), Pair("sender", "c7"),
                                                 Pair("size", "SIZE_EXTRA_LARGE"),
                                                 Pair("weight", "12 kg"), Pair("code", "AB1")));
}

TEST(Conversions, BadTextIsAViolationAndAnOutageAnError) {
  const Engine engine = ShopEngine();
  Parcel parcel;
  const auto report = engine.Bind({{"sender", "c8"}, {"weight", "12 lb"}}, parcel);
  ASSERT_EQ(report->violations().size(), 2);
  EXPECT_THAT(report->violations()[1].message(), HasSubstr("12 kg"));
  EXPECT_TRUE(absl::IsUnavailable(engine.Bind({{"sender", "down"}}, parcel).status()));
}

TEST(Conversions, ForAFieldOrAPathInOneCall) {
  const Engine engine = ShopEngine();
  const auto lower = [](absl::string_view text) { return absl::AsciiStrToLower(text); };
  const auto first_word = [](const std::string& text) { return text.substr(0, text.find(' ')); };
  const absl::StatusOr<ConversionService> for_this_call =
      ConversionService::Builder()
          .AddFieldConverter<std::string>(*Parcel::descriptor(), "note", lower)
          .AddPathConverter<std::string>(*Parcel::descriptor(), "contents[1].note", first_word)
          .Build();
  protobind::BindOptions options;
  options.conversions = &for_this_call.value();

  Parcel parcel;
  const auto report = engine.Bind(
      {{"contents[0].note", "Two Cups"}, {"contents[1].note", "Two Cups"}, {"weight", "1 kg"}},
      parcel, options);
  ASSERT_TRUE(report.ok()) << report.status();
  EXPECT_EQ(parcel.contents(0).note(), "two cups");
  EXPECT_EQ(parcel.contents(1).note(), "Two");
  EXPECT_EQ(parcel.weight(), 1);
}

TEST(Formats, FollowTheRequestsLocale) {
  const Engine engine;
  Invoice invoice;
  protobind::BindOptions options;
  options.context.locale = "de-DE";
  const auto report = engine.Bind({{"total", "1.234,56 €"},
                                   {"tax_rate", "19 %"},
                                   {"due", "9. März 2025"},
                                   {"language", "de_CH"},
                                   {"paid", "J"}},
                                  invoice, options);
  ASSERT_TRUE(report.ok()) << report.status();
  EXPECT_TRUE(report->valid());

  protobind::PrintOptions american;
  american.context.locale = "en-US";
  EXPECT_THAT(
      *engine.Print(invoice, american),
      ElementsAre(Pair("total", "EUR\u00A01,234.56"), Pair("tax_rate", "19%"),
                  Pair("due", "March 9, 2025"), Pair("language", "de-CH"), Pair("paid", "ja")));
}

TEST(Formats, GlobalOnesServeFieldsWithNone) {
  protobind::v1::GlobalFormats formats;
  formats.mutable_date()->set_pattern("yyyyMMdd");
  const absl::StatusOr<Engine> engine = Engine::Builder().SetFormats(formats).Build();

  Invoice invoice;
  EXPECT_TRUE(engine->Bind({{"issued", "20250309"}, {"due", "April 8, 2025"}}, invoice)->valid());
  EXPECT_EQ(invoice.issued().month(), 3);
}

}  // namespace
}  // namespace examples::conversions
