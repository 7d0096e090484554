#include <limits>

#include "absl/strings/str_cat.h"
#include "google/protobuf/timestamp.pb.h"
#include "google/protobuf/wrappers.pb.h"
#include "google/type/decimal.pb.h"
#include "google/type/money.pb.h"
#include "tests/format/cases.h"

namespace protobind::test {
namespace {

using Builder = ConversionService::Builder;
using Kind = ValueType::Kind;
using internal::PathStep;
using testing::HasSubstr;

template <typename T>
std::string As(const Value& value) {
  return Show(ConversionService().Convert(value, ValueType::Of<T>()));
}

const TestSchema& Schema() {
  static const auto& schema = *new TestSchema(R"(
    message Unit { string name = 1; }
    extend google.protobuf.FieldOptions { Unit unit = 50001; }
    enum Size { SMALL = 0; LARGE = 5; }
    message Other { enum Size { LARGE = 0; } Size size = 1; }
    message Line { string sku = 1 [(unit) = {name: "box"}]; Size size = 2; }
    message Order {
      repeated Line lines = 1;
      map<int32, string> notes = 2;
      repeated int32 counts = 3;
      google.type.Money total = 4;
      string currency = 5 [(protobind.v1.format) = {custom: {name: "currency"}}];
    })");
  return schema;
}

TEST(Convert, NarrowingNeverWrapsOrTruncates) {
  EXPECT_EQ(As<int32_t>(int64_t{-7}), "-7");
  EXPECT_EQ(As<int32_t>(int64_t{1} << 31), "mismatch");
  EXPECT_EQ(As<uint64_t>(-1), "mismatch");
  EXPECT_EQ(As<int64_t>(std::numeric_limits<uint64_t>::max()), "mismatch");
  EXPECT_EQ(As<int32_t>(2.0), "2");
  EXPECT_EQ(As<int32_t>(2.5), "mismatch");
  EXPECT_EQ(As<int64_t>(9223372036854775808.0), "mismatch");
  EXPECT_EQ(As<int32_t>(std::numeric_limits<double>::quiet_NaN()), "mismatch");
  EXPECT_EQ(As<double>(int64_t{9007199254740993}), "mismatch");
  EXPECT_EQ(As<float>(0.1), "0.1");
  EXPECT_EQ(As<float>(0.123456789012), "mismatch");
  EXPECT_EQ(As<float>(1e39), "mismatch");
  EXPECT_EQ(As<google::type::Decimal>(0.1), "0.1");
  EXPECT_EQ(As<bool>(1), "true");
  EXPECT_EQ(As<bool>(2), "mismatch");
}

TEST(Convert, EnumsWrappersAndInstants) {
  const ConversionService service;
  const Value large = *service.Convert(5, Schema().type("Line.size"));
  EXPECT_EQ(Show(large), "LARGE");
  EXPECT_EQ(As<int64_t>(large), "5");
  EXPECT_EQ(service.Convert(large, Schema().type("Other.size"))->get_if<Value::Enum>()->number, 0);
  EXPECT_EQ(Show(service.Convert(4, Schema().type("Line.size"))), "mismatch");
  EXPECT_EQ(service.Convert<google::protobuf::Int32Value>("7")->value(), 7);
  EXPECT_EQ(As<double>(*service.Convert<google::protobuf::Int32Value>("7")), "7");
  EXPECT_EQ(As<google::protobuf::Timestamp>(int64_t{-1}), "1969-12-31T23:59:59.999Z");
}

TEST(Convert, CollectionsGoElementByElement) {
  EXPECT_EQ(As<std::vector<int32_t>>(Value::List{"1", 2.0, int64_t{3}}), "[1|2|3]");
  EXPECT_EQ(As<std::vector<int32_t>>(Value::List{}), "[]");
  EXPECT_EQ(As<std::vector<bool>>("on, off"), "[true|false]");
  EXPECT_EQ(As<std::vector<double>>(4), "[4]");
  EXPECT_EQ(As<int32_t>(Value::List{"4"}), "4");
  EXPECT_EQ(As<int32_t>(Value::List{4, 5}), "mismatch");
  EXPECT_EQ(As<std::string>(Value::List{4, "x"}), "4,x");
  EXPECT_EQ(As<std::string>(Value::List{"a,b"}), "mismatch");
  using Scores = std::map<int32_t, double>;
  EXPECT_EQ(As<Scores>(Value::Map{{"1", "0.5"}}), "{1=0.5}");
  EXPECT_EQ(As<Scores>(Value::Map{{"1", 1}, {"01", 2}}), "mismatch");
  EXPECT_THAT(ConversionService().Convert<std::vector<int32_t>>("1,x").status().ToString(),
              HasSubstr("element 1"));
}

TEST(Convert, SaysWhatItCanDo) {
  const ConversionService service;
  const ValueType text = ValueType::Of<std::string>();
  const ValueType money = ValueType::Of<google::type::Money>();
  EXPECT_TRUE(service.CanConvert(text, Schema().type("Order.lines")));
  EXPECT_TRUE(service.CanConvert(money, Schema().type("Order.total")));
  EXPECT_FALSE(service.CanConvert(money, ValueType::Of<double>()));
  EXPECT_FALSE(service.CanConvert(ValueType::ListOf(money), Schema().type("Order.counts")));
  EXPECT_FALSE(service.CanConvert(text, Schema().type("Order.notes")));
  EXPECT_THAT(service.Convert(true, money).status().ToString(),
              HasSubstr("no conversion from bool to google.type.Money"));
  EXPECT_THAT(service.Convert("1", text, At("qq")).status().ToString(), HasSubstr("\"qq\""));
}

auto Giving(const char* text) {
  return [text](const auto&...) { return Value(text); };
}

FormatterPtr Saying(const char* word) {
  const auto say = [word](const std::string&) { return std::string(word); };
  return MakeFormatter<std::string>(say, say);
}

TEST(Precedence, TheMostSpecificWinsWheneverItWasAdded) {
  const ValueType text = ValueType::Of<std::string>();
  const std::vector<std::pair<const char*, Builder::Module>> ranks = {
      {"field",
       [](Builder& b) { b.AddFieldFormatter(Schema().message("Line"), "sku", Saying("field")); }},
      {"box",
       [](Builder& b) {
         b.AddOptionFormatter("t.unit", [](const ValueType&, const Value& option) {
           return Saying(Show(option) == R"({"name":"box"})" ? "box" : "other");
         });
       }},
      {"condition",
       [](Builder& b) {
         b.AddGenericConverter(
             Kind::kString, Kind::kString, Giving("condition"),
             [](const ValueType&, const ValueType& to) { return to.field() != nullptr; });
       }},
      {"type",
       [&](Builder& b) {
         b.AddConverter(text, text, Giving("earlier")).AddFormatter(text, Saying("type"));
       }},
      {"family",
       [](Builder& b) { b.AddGenericConverter(Kind::kString, Kind::kSingle, Giving("family")); }},
      {"typed", [](Builder&) {}}};
  for (size_t first = 0; first < ranks.size(); ++first) {
    Builder builder;
    for (size_t i = first; i < ranks.size(); ++i) builder.AddModule(ranks[i].second);
    const ConversionService service = *builder.Build();
    EXPECT_EQ(Show(service.Convert("typed", Schema().type("Line.sku"))), ranks[first].first);
    EXPECT_EQ(internal::HasUserFormat(service, Schema().field("Line.sku")),
              first + 1 < ranks.size());
  }
}

TEST(Precedence, ADeclaredFormatOutranksATypeButNotItsOwnName) {
  Builder builder;
  builder.AddFormatter(ValueType::Of<std::string>(), Saying("type"));
  EXPECT_EQ(Show(builder.Build()->Convert("eur", Schema().type("Order.currency"))), "EUR");
  EXPECT_FALSE(internal::HasUserFormat(*builder.Build(), Schema().field("Order.currency")));
  builder.AddNamedFormatter("currency", Saying("name"));
  EXPECT_EQ(Show(builder.Build()->Convert("eur", Schema().type("Order.currency"))), "name");
}

TEST(Paths, TheOneWithMoreSubscriptsWins) {
  const auto& order = Schema().message("Order");
  const ConversionService service =
      *Builder()
           .AddPathFormatter(order, "lines[1].sku", Saying("second"))
           .AddPathFormatter(order, "lines.sku", Saying("any"))
           .AddPathConverter(order, "notes['07']", ValueType::Of<std::string>(), Giving("seventh"))
           .Build();
  const auto read = [&](std::initializer_list<PathStep> path) {
    const FormatterPtr formatter = *internal::FindPathFormatter(service, order, path);
    return formatter != nullptr ? Show(formatter->Parse("x", {})) : "none";
  };
  const auto& lines = Schema().field("Order.lines");
  const PathStep sku = PathStep::Field(Schema().field("Line.sku"));
  EXPECT_EQ(read({PathStep::Index(lines, 1), sku}), "second");
  EXPECT_EQ(read({PathStep::Index(lines, 0), sku}), "any");
  EXPECT_EQ(read({PathStep::Index(lines, 0)}), "none");
  EXPECT_EQ(read({PathStep::Key(Schema().field("Order.notes"), 7, {})}), "seventh");
  EXPECT_EQ(read({PathStep::Key(Schema().field("Order.notes"), 8, {})}), "none");
}

TEST(UserResults, AreHeldToTheFieldsType) {
  const auto& order = Schema().message("Order");
  const ValueType total = Schema().type("Order.total");
  const ConversionService service =
      *Builder()
           .AddConverter<std::string, google::type::Money>([](const std::string& code) {
             google::type::Money money;
             money.set_currency_code(code);
             return money;
           })
           .AddFieldConverter<std::vector<int32_t>>(
               order, "counts",
               [](const std::string& text) { return std::vector<int32_t>(text.size(), 1); })
           .AddFieldFormatter(Schema().message("Line"), "size", Saying("LARGE"))
           .Build();
  EXPECT_EQ(service.Convert("EUR", total)->message()->GetDescriptor(), total.message_type());
  EXPECT_EQ(Show(service.Convert("\xFF", total)), "mismatch");
  EXPECT_EQ(Show(service.Convert("a,b", Schema().type("Order.counts"))), "[1|1|1]");
  EXPECT_TRUE(internal::ResolveFieldFormat(service, Schema().field("Order.counts"))->whole);
  EXPECT_THAT(Show(service.Convert("x", Schema().type("Line.size"))), HasSubstr("needs t.Size"));
}

TEST(Builder, ReportsAWrongRegistration) {
  const auto error = [](const Builder& builder) { return builder.Build().status().ToString(); };
  const auto& order = Schema().message("Order");
  EXPECT_THAT(error(Builder().AddFieldFormatter(order, "nope", Saying(""))), HasSubstr("no field"));
  for (const char* path : {"", "lines.nope", "lines[x].sku", "notes[x]", "currency.a", "lines["}) {
    EXPECT_THAT(error(Builder().AddPathFormatter(order, path, Saying(""))), HasSubstr("no path"));
  }
  EXPECT_THAT(error(Builder().AddFieldConverter(order, "total", ValueType::Of<bool>(), Giving(""))),
              HasSubstr("gives bool, not google.type.Money"));
  EXPECT_THAT(error(Builder().AddFormatter(ValueType::Of<bool>(), nullptr)), HasSubstr("null"));
}

}  // namespace
}  // namespace protobind::test
