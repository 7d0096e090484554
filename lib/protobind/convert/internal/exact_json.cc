#include "protobind/convert/internal/exact_json.h"

#include <cmath>
#include <set>

#include "absl/strings/str_cat.h"
#include "protobind/input/internal/json_parser.h"
#include "protobind/schema/internal/reflection.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/text/internal/number_text.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

using Kind = JsonNode::Kind;

absl::Status Refuse(const pb::FieldDescriptor& field, absl::string_view cause) {
  return absl::InvalidArgumentError(absl::StrCat(View(field.name()), " ", cause));
}

// Protobuf reads a number with a point or an exponent as a double, whatever the field.
bool LosesDigits(const JsonNode& number, ValueKind kind) {
  const std::optional<double> value = ParseDouble(number.text);
  if (!value) return false;
  if (kind == ValueKind::kFloat) return !ParseFloat(number.text);
  if (!IsInteger(kind) || number.text.find_first_of(".eE") == absl::string_view::npos) return false;
  constexpr double kFirstInexact = 0x1p53;
  const std::optional<Decimal> exact = Decimal::Parse(number.text);
  int64_t units = 0;
  int32_t nanos = 0;
  return std::abs(*value) >= kFirstInexact || !exact || !exact->ToUnits(units, nanos) || nanos != 0;
}

absl::Status CheckMessage(const JsonNode& object, const pb::Descriptor& type);

absl::Status CheckValue(const JsonNode& value, const pb::FieldDescriptor& field) {
  if (value.kind == Kind::kObject && field.message_type() != nullptr) {
    return CheckMessage(value, *field.message_type());
  }
  const bool has_text = value.kind == Kind::kNumber || value.kind == Kind::kString;
  if (has_text && LosesDigits(value, KindOf(field))) return Refuse(field, "would lose digits");
  return absl::OkStatus();
}

absl::Status CheckField(const JsonNode& value, const pb::FieldDescriptor& field) {
  if (!field.is_repeated() || !value.is_container()) return CheckValue(value, field);
  const pb::FieldDescriptor& element = ValueField(field);
  const bool takes_null =
      KindOf(element) == ValueKind::kJson || TypeNameOf(element) == "google.protobuf.NullValue";
  for (const JsonNode* item = value.first_child(); item != value.next(); item = item->next()) {
    if (item->kind == Kind::kNull && !takes_null) return Refuse(field, "holds a null");
    PROTOBIND_RETURN_IF_ERROR(CheckValue(*item, element));
  }
  return absl::OkStatus();
}

const pb::Descriptor* PayloadOf(const JsonNode& object, const pb::Descriptor& any) {
  for (const JsonNode* item = object.first_child(); item != object.next(); item = item->next()) {
    if (item->name != "@type") continue;
    return any.file()->pool()->FindMessageTypeByName(std::string(TypeNameInUrl(item->text)));
  }
  return nullptr;
}

absl::Status CheckMessage(const JsonNode& object, const pb::Descriptor& type) {
  const ValueKind kind = KindOf(type);
  const pb::Descriptor* named = kind == ValueKind::kAny ? PayloadOf(object, type) : &type;
  if (named == nullptr || kind == ValueKind::kJson) return absl::OkStatus();
  std::set<const pb::FieldDescriptor*> seen;
  for (const JsonNode* item = object.first_child(); item != object.next(); item = item->next()) {
    const pb::FieldDescriptor* field = FieldNamed(*named, item->name);
    if (field == nullptr) continue;
    if (!seen.insert(field).second) return Refuse(*field, "is given twice");
    PROTOBIND_RETURN_IF_ERROR(CheckField(*item, *field));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckExactJson(absl::string_view json, const pb::Descriptor& type) {
  JsonParser parser;
  if (parser.Parse(StripSpace(json), true) != JsonParser::Result::kValue) {
    return absl::InvalidArgumentError("the text is not JSON");
  }
  return parser.root().kind == Kind::kObject ? CheckMessage(parser.root(), type) : absl::OkStatus();
}

}  // namespace protobind::internal
