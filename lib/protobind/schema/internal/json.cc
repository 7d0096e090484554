#include "protobind/schema/internal/json.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/type.pb.h"
#include "google/protobuf/util/json_util.h"
#include "google/protobuf/util/type_resolver.h"
#include "google/protobuf/util/type_resolver_util.h"
#include "protobind/schema/internal/field_options.h"
#include "protobind/schema/internal/reflection.h"
#include "protobind/schema/internal/well_known.h"
#include "protobind/text/internal/number_text.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

constexpr int kMaxDepth = 1000;

bool MayHoldSensitive(const pb::Descriptor& root) {
  std::set<const pb::Descriptor*> seen = {&root};
  for (std::vector<const pb::Descriptor*> pending = {&root}; !pending.empty();) {
    const pb::Descriptor& type = *pending.back();
    pending.pop_back();
    if (KindOf(type) == ValueKind::kAny) return true;
    for (int i = 0; i < type.field_count(); ++i) {
      if (SettingsOf(*type.field(i)).sensitive()) return true;
      const pb::Descriptor* held = type.field(i)->message_type();
      if (held != nullptr && seen.insert(held).second) pending.push_back(held);
    }
  }
  return false;
}

constexpr char kUrlPrefix[] = "type.googleapis.com";

// Shows the parser no field as required, so that a missing one is a violation and not an error.
class PartialResolver final : public pb::util::TypeResolver {
 public:
  explicit PartialResolver(const pb::DescriptorPool& pool)
      : resolver_(pb::util::NewTypeResolverForDescriptorPool(kUrlPrefix, &pool)) {}

  // Protobuf's own before version 22, and Abseil's since.
  using Status = decltype(pb::util::JsonStringToMessage("", nullptr));

  Status ResolveMessageType(const std::string& url, pb::Type* type) override {
    Status status = resolver_->ResolveMessageType(url, type);
    for (pb::Field& field : *type->mutable_fields()) {
      if (field.cardinality() == pb::Field::CARDINALITY_REQUIRED) {
        field.set_cardinality(pb::Field::CARDINALITY_OPTIONAL);
      }
    }
    return status;
  }
  Status ResolveEnumType(const std::string& url, pb::Enum* type) override {
    return resolver_->ResolveEnumType(url, type);
  }

 private:
  const std::unique_ptr<pb::util::TypeResolver> resolver_;
};

// Protobuf's own printer converts the type's description on each call, which takes most of its
// time. This one leaves only the rarer well-known types to it.
class Printer {
 public:
  absl::Status Message(const pb::Message& message) {
    const pb::Descriptor& type = *message.GetDescriptor();
    const ValueKind kind = KindOf(type);
    if (kind <= ValueKind::kBytes) return Value(message, *type.field(0), -1);
    if (kind == ValueKind::kTimestamp || kind == ValueKind::kDuration) return Time(message, kind);
    if (kind == ValueKind::kAny || kind == ValueKind::kJson || kind == ValueKind::kFieldMask) {
      return Delegate(message);
    }
    if (++depth_ > kMaxDepth) return absl::ResourceExhaustedError("nested too deep for JSON");
    const std::vector<const pb::FieldDescriptor*> fields = SetFields(message);
    out += '{';
    for (const pb::FieldDescriptor* field : fields) {
      if (field != fields.front()) out += ',';
      if (field->is_extension()) {
        AppendJsonString(absl::StrCat("[", View(field->full_name()), "]"), out);
      } else {
        AppendJsonString(View(field->json_name()), out);
      }
      out += ':';
      PROTOBIND_RETURN_IF_ERROR(field->is_map()        ? Map(message, *field)
                                : field->is_repeated() ? List(message, *field)
                                                       : Value(message, *field, -1));
    }
    out += '}';
    --depth_;
    return absl::OkStatus();
  }

  std::string out;

 private:
  absl::Status Delegate(const pb::Message& message) {
    std::string json;
    const auto status = pb::util::MessageToJsonString(message, &json);
    if (!status.ok()) return absl::InvalidArgumentError(std::string(status.message()));
    out += json.empty() ? "null" : json;
    return absl::OkStatus();
  }

  absl::Status Time(const pb::Message& message, ValueKind kind) {
    const SecondsAndNanos value = ReadSecondsAndNanos(message);
    const bool instant = kind == ValueKind::kTimestamp;
    if (!(instant ? IsValidTimestamp(value) : IsValidDuration(value))) {
      return absl::InvalidArgumentError(
          absl::StrCat("a ", View(message.GetDescriptor()->name()), " is out of range"));
    }
    absl::StrAppend(&out, "\"", instant ? PrintTimestamp(value) : PrintDuration(value), "\"");
    return absl::OkStatus();
  }

  absl::Status List(const pb::Message& message, const pb::FieldDescriptor& field) {
    const int size = message.GetReflection()->FieldSize(message, &field);
    for (int i = 0; i < size; ++i) {
      out += i == 0 ? '[' : ',';
      PROTOBIND_RETURN_IF_ERROR(Value(message, field, i));
    }
    out += ']';
    return absl::OkStatus();
  }

  // In the order of the keys' text, so that equal messages print alike.
  absl::Status Map(const pb::Message& message, const pb::FieldDescriptor& field) {
    const pb::Reflection& reflection = *message.GetReflection();
    std::vector<std::pair<std::string, int>> keys;
    for (int i = 0; i < reflection.FieldSize(message, &field); ++i) {
      Printer key;
      PROTOBIND_RETURN_IF_ERROR(
          key.Value(reflection.GetRepeatedMessage(message, &field, i), MapKeyField(field), -1));
      keys.emplace_back(key.out[0] == '"' ? key.out : absl::StrCat("\"", key.out, "\""), i);
    }
    std::sort(keys.begin(), keys.end());
    char separator = '{';
    for (size_t i = 0; i < keys.size(); ++i) {
      if (i + 1 < keys.size() && keys[i + 1].first == keys[i].first) continue;
      out += std::exchange(separator, ',');
      absl::StrAppend(&out, keys[i].first, ":");
      PROTOBIND_RETURN_IF_ERROR(Value(
          reflection.GetRepeatedMessage(message, &field, keys[i].second), ValueField(field), -1));
    }
    out += '}';
    return absl::OkStatus();
  }

  template <typename Float>
  void Floating(Float value) {
    const char* quote = std::isfinite(value) ? "" : "\"";
    absl::StrAppend(&out, quote, PrintFloating(value), quote);
  }

  void Enum(const pb::EnumDescriptor& type, int number) {
    if (type.full_name() == "google.protobuf.NullValue") {
      out += "null";
    } else if (const pb::EnumValueDescriptor* value = type.FindValueByNumber(number)) {
      AppendJsonString(View(value->name()), out);
    } else {
      absl::StrAppend(&out, number);
    }
  }

  absl::Status Text(const pb::FieldDescriptor& field, const std::string& text) {
    if (field.type() == pb::FieldDescriptor::TYPE_BYTES) {
      absl::StrAppend(&out, "\"", absl::Base64Escape(text), "\"");
    } else if (IsValidUtf8(text)) {
      AppendJsonString(text, out);
    } else {
      return absl::InvalidArgumentError(absl::StrCat(View(field.full_name()), " is not UTF-8"));
    }
    return absl::OkStatus();
  }

  // The element at `index`, or the singular field if that is negative.
  absl::Status Value(const pb::Message& message, const pb::FieldDescriptor& field, int index) {
    const pb::Reflection& r = *message.GetReflection();
    const auto get = [&](auto singular, auto repeated) {
      return index < 0 ? (r.*singular)(message, &field) : (r.*repeated)(message, &field, index);
    };
    using R = pb::Reflection;
    switch (field.cpp_type()) {
      case pb::FieldDescriptor::CPPTYPE_BOOL:
        out += get(&R::GetBool, &R::GetRepeatedBool) ? "true" : "false";
        break;
      case pb::FieldDescriptor::CPPTYPE_INT32:
        absl::StrAppend(&out, get(&R::GetInt32, &R::GetRepeatedInt32));
        break;
      case pb::FieldDescriptor::CPPTYPE_UINT32:
        absl::StrAppend(&out, get(&R::GetUInt32, &R::GetRepeatedUInt32));
        break;
      case pb::FieldDescriptor::CPPTYPE_INT64:
        absl::StrAppend(&out, "\"", get(&R::GetInt64, &R::GetRepeatedInt64), "\"");
        break;
      case pb::FieldDescriptor::CPPTYPE_UINT64:
        absl::StrAppend(&out, "\"", get(&R::GetUInt64, &R::GetRepeatedUInt64), "\"");
        break;
      case pb::FieldDescriptor::CPPTYPE_FLOAT:
        Floating(get(&R::GetFloat, &R::GetRepeatedFloat));
        break;
      case pb::FieldDescriptor::CPPTYPE_DOUBLE:
        Floating(get(&R::GetDouble, &R::GetRepeatedDouble));
        break;
      case pb::FieldDescriptor::CPPTYPE_ENUM:
        Enum(*field.enum_type(), get(&R::GetEnumValue, &R::GetRepeatedEnumValue));
        break;
      case pb::FieldDescriptor::CPPTYPE_STRING:
        return Text(field, index < 0
                               ? r.GetStringReference(message, &field, &scratch_)
                               : r.GetRepeatedStringReference(message, &field, index, &scratch_));
      case pb::FieldDescriptor::CPPTYPE_MESSAGE:
        return Message(index < 0 ? r.GetMessage(message, &field)
                                 : r.GetRepeatedMessage(message, &field, index));
    }
    return absl::OkStatus();
  }

  std::string scratch_;
  int depth_ = 0;
};

}  // namespace

absl::Status ParseJson(absl::string_view json, pb::Message& message) {
  const pb::Descriptor& type = *message.GetDescriptor();
  PartialResolver resolver(*type.file()->pool());
  std::string bytes;
  const auto status = pb::util::JsonToBinaryString(
      &resolver, absl::StrCat(kUrlPrefix, "/", View(type.full_name())), std::string(json), &bytes);
  if (status.ok() && message.ParsePartialFromString(bytes)) return absl::OkStatus();
  const absl::string_view cause =
      status.ok() ? "the JSON gives no valid message" : View(status.message());
  if (absl::StrContains(cause, "too deep")) {
    return absl::ResourceExhaustedError("the JSON is nested deeper than protobuf's limit of 100");
  }
  // The parser's own words quote the input.
  return absl::InvalidArgumentError(
      MayHoldSensitive(*message.GetDescriptor())
          ? absl::StrCat("the text is not ProtoJSON for ",
                         View(message.GetDescriptor()->full_name()),
                         "; the cause is withheld, as the type has a sensitive field")
          : EscapeControls(Excerpt(cause, 500)));
}

absl::StatusOr<std::string> PrintJson(const pb::Message& message) {
  Printer printer;
  PROTOBIND_RETURN_IF_ERROR(printer.Message(message));
  return std::move(printer.out);
}

}  // namespace protobind::internal
