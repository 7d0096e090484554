#include "examples/conversions/extensions.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace examples::conversions {

using protobind::Converter;
using protobind::FormatterPtr;
using protobind::MakeConverter;
using protobind::MakeFormatter;
using protobind::ResolvedContext;
using protobind::Value;
using protobind::ValueType;
using Kind = ValueType::Kind;

void AddPoints(Builder& builder) {
  builder.AddConverter<std::string, Point>([](const std::string& text) -> absl::StatusOr<Point> {
    const std::pair<std::string, std::string> parts = absl::StrSplit(text, absl::MaxSplits(';', 1));
    double x = 0;
    double y = 0;
    if (!absl::SimpleAtod(parts.first, &x) || !absl::SimpleAtod(parts.second, &y)) {
      return absl::InvalidArgumentError("a point is two numbers with a semicolon between");
    }
    Point point;
    point.set_x(x);
    point.set_y(y);
    return point;
  });
  builder.AddConverter<Point, std::string>(
      [](const Point& point) { return absl::StrCat(point.x(), ";", point.y()); });
}

void AddDashedEnums(Builder& builder) {
  const auto factory = [](const ValueType& /*source*/, const ValueType& target) -> Converter {
    return [target, plain = protobind::ConversionService()](const Value& text,
                                                            const ResolvedContext&) {
      const std::string name = absl::StrReplaceAll(*text.get_if<std::string>(), {{"-", "_"}});
      return plain.Convert(name, target);
    };
  };
  builder.AddConverterFactory(Kind::kString, Kind::kEnum, factory);
}

void AddCustomersById(Builder& builder, CustomerLookup lookup) {
  builder.AddGenericConverter(
      Kind::kString, Kind::kMessage,
      [find = MakeConverter<std::string, Customer>(std::move(lookup))](
          const Value& id, const ValueType&, const ValueType&, const ResolvedContext& context) {
        return find(id, context);
      },
      [](const ValueType& /*source*/, const ValueType& target) {
        return target == ValueType::Of<Customer>() &&
               target.option("examples.conversions.by_id") == true;
      });
  builder.AddGenericConverter(
      Kind::kMessage, Kind::kString,
      [id = MakeConverter<Customer, std::string>([](const Customer& it) { return it.id(); })](
          const Value& customer, const ValueType&, const ValueType&,
          const ResolvedContext& context) { return id(customer, context); },
      [](const ValueType& source, const ValueType& /*target*/) {
        return source.option("examples.conversions.by_id") == true;
      });
}

void AddUnits(Builder& builder) {
  const auto factory = [](const ValueType& type,
                          const Value& option) -> absl::StatusOr<FormatterPtr> {
    if (type.kind() != Kind::kInt32) return absl::InvalidArgumentError("(unit) needs an int32");
    const std::string suffix = " " + *option.get_if<std::string>();
    return MakeFormatter<int32_t>(
        [suffix](absl::string_view text) -> absl::StatusOr<int32_t> {
          int32_t number = 0;
          if (absl::ConsumeSuffix(&text, suffix) && absl::SimpleAtoi(text, &number)) return number;
          return absl::InvalidArgumentError("the text is no number with the unit");
        },
        [suffix](int32_t number) { return absl::StrCat(number, suffix); },
        /*example=*/"12" + suffix);
  };
  builder.AddOptionFormatter("examples.conversions.unit", factory);
}

void AddUpperCase(Builder& builder) {
  const auto upper = [](absl::string_view text) { return absl::AsciiStrToUpper(text); };
  builder.AddNamedFormatter("upper_case", MakeFormatter<std::string>(upper, upper));
}

absl::StatusOr<protobind::ConversionService> ShopConversions(const CustomerLookup& lookup) {
  return protobind::ConversionService::Builder()
      .AddModule(AddPoints)
      .AddModule(AddDashedEnums)
      .AddModule(AddUnits)
      .AddModule(AddUpperCase)
      .AddModule([&](Builder& builder) { AddCustomersById(builder, lookup); })
      .Build();
}

}  // namespace examples::conversions
