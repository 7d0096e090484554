#include "protobind/cel/internal/type.h"

#include <iterator>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "protobind/cel/internal/fields.h"
#include "protobind/cel/internal/lexer.h"
#include "protobind/source/internal/field_source.h"

namespace protobind::internal::cel {
namespace {

constexpr absl::string_view kKindNames[] = {"null_type",
                                            "bool",
                                            "int",
                                            "uint",
                                            "double",
                                            "string",
                                            "bytes",
                                            "google.protobuf.Timestamp",
                                            "google.protobuf.Duration",
                                            "list",
                                            "map",
                                            "",
                                            "type"};

bool AcceptsNull(const Type& type) {
  return type.wrapper || type.is(Kind::kMessage) || type.is(Kind::kTimestamp) ||
         type.is(Kind::kDuration);
}

std::optional<Type> TypeNamed(absl::string_view name) {
  if (const std::optional<Kind> kind = KindNamed(name)) return Type::Of(*kind);
  if (name == "dyn") return Type();
  if (name == "number") return Type::Of(Type::kNumber);
  if (!IsQualifiedName(name)) return std::nullopt;
  if (!absl::StrContains(name, '.') && !absl::ascii_isupper(name.front())) return std::nullopt;
  Type type = name.size() == 1 ? Type::Of(Type::kParameter) : Type::Of(Kind::kMessage);
  type.name = std::string(name);
  return type;
}

std::optional<Type> ConsumeType(absl::string_view& text, int depth) {
  const absl::string_view name = text.substr(0, text.find_first_of("<,>"));
  text.remove_prefix(name.size());
  std::optional<Type> type = TypeNamed(absl::StripAsciiWhitespace(name));
  if (!type || !(type->is(Kind::kList) || type->is(Kind::kMap))) return type;
  for (int i = 0; i < (type->is(Kind::kMap) ? 2 : 1); ++i) {
    if (depth > kMaxNesting || !absl::ConsumePrefix(&text, i == 0 ? "<" : ",")) return std::nullopt;
    std::optional<Type> parameter = ConsumeType(text, depth + 1);
    if (!parameter) return std::nullopt;
    type->parameters.push_back(*std::move(parameter));
  }
  return absl::ConsumePrefix(&text, ">") ? type : std::nullopt;
}

}  // namespace

Type Type::Of(Kind kind, std::vector<Type> parameters) {
  Type type = Of(kExact);
  type.kind = kind;
  type.parameters = std::move(parameters);
  return type;
}

Type Type::Of(Form form) {
  Type type;
  type.form = form;
  return type;
}

Type Type::OfMessage(const pb::Descriptor& type) {
  Type made;
  switch (ShapeOf(type)) {
    case Shape::kWrapper:
      made = OfElement(*type.field(0));
      made.wrapper = true;
      return made;
    case Shape::kTimestamp:
      return Of(Kind::kTimestamp);
    case Shape::kDuration:
      return Of(Kind::kDuration);
    case Shape::kJsonStruct:
      return Of(Kind::kMap, {Of(Kind::kString), Type()});
    case Shape::kJsonList:
      return Of(Kind::kList, {Type()});
    case Shape::kMessage:
      made = Of(Kind::kMessage);
      made.name = std::string(type.full_name());
      made.descriptor = &type;
      return made;
    default:
      return made;
  }
}

Type Type::OfField(const pb::FieldDescriptor& field) {
  if (field.is_map()) {
    return Of(Kind::kMap, {OfElement(MapKeyField(field)), OfElement(ValueField(field))});
  }
  return field.is_repeated() ? Of(Kind::kList, {OfElement(field)}) : OfElement(field);
}

Type Type::OfElement(const pb::FieldDescriptor& field) {
  if (field.message_type() != nullptr) return OfMessage(*field.message_type());
  return Of(KindOfScalar(KindOf(field)));
}

std::optional<Type> Type::Parse(absl::string_view text) {
  std::optional<Type> type = ConsumeType(text, 0);
  return text.empty() ? type : std::nullopt;
}

uint32_t Type::KindBits() const {
  if (form == kExact) return BitOf(kind);
  if (form == kNumber) return BitOf(Kind::kInt) | BitOf(Kind::kUint) | BitOf(Kind::kDouble);
  return ~BitOf(Kind::kError);
}

std::string Type::ToString() const {
  if (is_open()) return "dyn";
  if (form == kNumber) return "number";
  if (wrapper) return absl::StrCat("wrapper<", NameOf(kind), ">");
  std::string text = name.empty() ? std::string(NameOf(kind)) : name;
  for (size_t i = 0; i < parameters.size(); ++i) {
    absl::StrAppend(&text, i == 0 ? "<" : ", ", parameters[i].ToString());
  }
  return parameters.empty() ? text : text + ">";
}

std::optional<Type> Join(const Type& a, const Type& b) {
  if (a.form == Type::kUndecided || b.form == Type::kDyn) return b;
  if (b.form == Type::kUndecided || a.form == Type::kDyn) return a;
  if (a.is(Kind::kNull) && AcceptsNull(b)) return b;
  if (b.is(Kind::kNull) && AcceptsNull(a)) return a;
  if (a.kind != b.kind || a.name != b.name || a.parameters.size() != b.parameters.size()) {
    return std::nullopt;
  }
  Type joined = a;
  joined.wrapper = a.wrapper || b.wrapper;
  for (size_t i = 0; i < a.parameters.size(); ++i) {
    std::optional<Type> parameter = Join(a.parameters[i], b.parameters[i]);
    if (!parameter) return std::nullopt;
    joined.parameters[i] = *std::move(parameter);
  }
  return joined;
}

absl::string_view NameOf(Kind kind) { return kKindNames[static_cast<int>(kind)]; }

absl::string_view TypeNameOfValue(Val value) {
  return value.kind == Kind::kMessage ? View(DescriptorOf(value.message).full_name())
                                      : NameOf(value.kind);
}

std::optional<Kind> KindNamed(absl::string_view name) {
  for (size_t i = 0; !name.empty() && i < std::size(kKindNames); ++i) {
    if (kKindNames[i] == name) return static_cast<Kind>(i);
  }
  return std::nullopt;
}

}  // namespace protobind::internal::cel
