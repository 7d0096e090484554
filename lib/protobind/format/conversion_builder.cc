// ConversionService::Builder: each kind of registration becomes one ranked Entry.

#include <utility>

#include "absl/strings/str_cat.h"
#include "protobind/format/conversion_service.h"
#include "protobind/format/internal/file_content.h"
#include "protobind/format/internal/registry.h"
#include "protobind/schema/internal/reflection.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind {
namespace {

namespace pb = ::google::protobuf;
using Builder = ConversionService::Builder;
using Kind = ValueType::Kind;
using MaybeFormatter = absl::StatusOr<FormatterPtr>;
using internal::Precedence;

absl::Status Present(bool present, absl::string_view what) {
  if (present) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("a null ", what, " was registered"));
}

absl::StatusOr<const pb::FieldDescriptor*> FindField(const pb::Descriptor& message,
                                                     absl::string_view name) {
  if (const pb::FieldDescriptor* field = internal::FieldNamed(message, name)) return field;
  return absl::NotFoundError(
      absl::StrCat(internal::View(message.full_name()), " has no field ", internal::Quote(name)));
}

bool IsForField(const ValueType& type, const pb::FieldDescriptor& field) {
  return type.field() != nullptr && type.field()->full_name() == field.full_name();
}

absl::Status WrongTarget(const pb::FieldDescriptor& field, const ValueType& target) {
  return absl::InvalidArgumentError(
      absl::StrCat("the converter for ", internal::View(field.full_name()), " gives ",
                   target.name(), ", not ", ValueType::Of(field).element().name()));
}

// A formatter chosen by a field is asked for once, with the type of one value.
Builder::FormatterFactory ForOneValue(Builder::FormatterFactory factory) {
  return [factory = std::move(factory)](const ValueType& type) -> MaybeFormatter {
    if (type.field() == nullptr || internal::IsCollection(type)) return nullptr;
    return factory(type);
  };
}

bool InFamily(const ValueType& type, Kind family) {
  if (family != Kind::kSingle) return type.kind() == family;
  return type.kind() != Kind::kNone && !internal::IsCollection(type);
}

ConverterFactory ForFamilies(Kind source_kind, Kind target_kind, ConverterFactory factory) {
  return [=, factory = std::move(factory)](const ValueType& source, const ValueType& target) {
    const bool in_families = InFamily(source, source_kind) && InFamily(target, target_kind);
    return in_families ? factory(source, target) : nullptr;
  };
}

}  // namespace

Builder::Builder() : registrations_(std::make_unique<internal::Registrations>()) {}

Builder::Builder(const Builder& other) : Builder() { *this = other; }

Builder& Builder::operator=(const Builder& other) {
  *registrations_ = *other.registrations_;
  return *this;
}

Builder::~Builder() = default;

Builder& Builder::AddConverter(ValueType source, ValueType target, Converter converter) {
  registrations_->status.Update(Present(converter != nullptr, "converter"));
  registrations_->AddConverter(
      Precedence::kType,
      [source = std::move(source), target = std::move(target), converter = std::move(converter)](
          const ValueType& from, const ValueType& to) {
        return from == source && to == target ? converter : nullptr;
      });
  return *this;
}

Builder& Builder::AddConverterFactory(Kind source, Kind target, ConverterFactory factory) {
  registrations_->status.Update(Present(factory != nullptr, "converter factory"));
  registrations_->AddConverter(Precedence::kFamily,
                               ForFamilies(source, target, std::move(factory)));
  return *this;
}

Builder& Builder::AddGenericConverter(Kind source, Kind target, GenericConverter converter,
                                      ConverterCondition condition) {
  registrations_->status.Update(Present(converter != nullptr, "converter"));
  const Precedence rank = condition != nullptr ? Precedence::kCondition : Precedence::kFamily;
  auto factory = [converter = std::make_shared<const GenericConverter>(std::move(converter)),
                  condition = std::move(condition)](const ValueType& from,
                                                    const ValueType& to) -> Converter {
    if (condition != nullptr && !condition(from, to)) return nullptr;
    return [converter, from, to](const Value& value, const ResolvedContext& context) {
      return (*converter)(value, from, to, context);
    };
  };
  registrations_->AddConverter(rank, ForFamilies(source, target, std::move(factory)));
  return *this;
}

Builder& Builder::AddFieldConverter(const pb::Descriptor& message, absl::string_view field,
                                    ValueType target, Converter converter) {
  const auto found = FindField(message, field);
  registrations_->status.Update(found.status());
  registrations_->status.Update(Present(converter != nullptr, "converter"));
  if (!found.ok()) return *this;
  if (const ValueType type = ValueType::Of(**found); target != type && target != type.element()) {
    registrations_->status.Update(WrongTarget(**found, target));
  }
  registrations_->AddConverter(Precedence::kField, [field = *found, target = std::move(target),
                                                    converter = std::move(converter)](
                                                       const ValueType& from, const ValueType& to) {
    const bool applies = from.kind() == Kind::kString && to == target && IsForField(to, *field);
    return applies ? converter : nullptr;
  });
  return *this;
}

Builder& Builder::AddPathConverter(const pb::Descriptor& root, absl::string_view path,
                                   const ValueType& target, Converter converter) {
  registrations_->status.Update(Present(converter != nullptr, "converter"));
  const auto field = registrations_->paths.Add(root, path, {nullptr, std::move(converter)});
  registrations_->status.Update(field.status());
  if (field.ok() && target != ValueType::Of(**field).element()) {
    registrations_->status.Update(WrongTarget(**field, target));
  }
  return *this;
}

Builder& Builder::AddFormatter(ValueType type, FormatterPtr formatter) {
  registrations_->status.Update(Present(formatter != nullptr, "formatter"));
  registrations_->AddFormatter(Precedence::kType,
                               [type = std::move(type), formatter = std::move(formatter)](
                                   const ValueType& asked) -> MaybeFormatter {
                                 return asked == type ? formatter : nullptr;
                               });
  return *this;
}

Builder& Builder::AddFormatterFactory(Kind family, FormatterFactory factory) {
  registrations_->status.Update(Present(factory != nullptr, "formatter factory"));
  registrations_->AddFormatter(
      Precedence::kFamily, [family, factory = std::move(factory)](const ValueType& type) {
        return InFamily(type, family) ? factory(type) : MaybeFormatter(nullptr);
      });
  return *this;
}

Builder& Builder::AddFieldFormatter(const pb::Descriptor& message, absl::string_view field,
                                    FormatterPtr formatter) {
  const auto found = FindField(message, field);
  registrations_->status.Update(found.status());
  registrations_->status.Update(Present(formatter != nullptr, "formatter"));
  if (!found.ok()) return *this;
  registrations_->AddFormatter(Precedence::kField,
                               ForOneValue([field = *found, formatter = std::move(formatter)](
                                               const ValueType& type) -> MaybeFormatter {
                                 return IsForField(type, *field) ? formatter : nullptr;
                               }));
  return *this;
}

Builder& Builder::AddPathFormatter(const pb::Descriptor& root, absl::string_view path,
                                   FormatterPtr formatter) {
  registrations_->status.Update(Present(formatter != nullptr, "formatter"));
  if (formatter != nullptr && formatter->whole()) {
    registrations_->status.Update(absl::InvalidArgumentError(
        "a path's formatter takes one value; register a whole list or map by its field"));
  }
  registrations_->status.Update(
      registrations_->paths.Add(root, path, {std::move(formatter), nullptr}).status());
  return *this;
}

Builder& Builder::AddNamedFormatter(std::string name, FormatterPtr formatter) {
  registrations_->status.Update(Present(formatter != nullptr, "formatter"));
  const std::string quoted = internal::Quote(name);
  return AddNamedFormatter(
      std::move(name),
      [quoted, formatter = std::move(formatter)](
          const ValueType&, const std::map<std::string, std::string>& arguments) -> MaybeFormatter {
        if (arguments.empty()) return formatter;
        return absl::InvalidArgumentError(
            absl::StrCat("the formatter ", quoted, " takes no arguments"));
      });
}

Builder& Builder::AddNamedFormatter(std::string name, NamedFormatterFactory factory) {
  registrations_->status.Update(Present(factory != nullptr, "formatter factory"));
  registrations_->AddFormatter(Precedence::kOption,
                               ForOneValue([name = std::move(name), factory = std::move(factory)](
                                               const ValueType& type) -> MaybeFormatter {
                                 const v1::Format& format = internal::DeclaredFormat(type);
                                 if (!format.has_custom() || format.custom().name() != name)
                                   return nullptr;
                                 const auto& arguments = format.custom().arguments();
                                 return factory(type, {arguments.begin(), arguments.end()});
                               }));
  return *this;
}

Builder& Builder::AddOptionFormatter(std::string option, OptionFormatterFactory factory) {
  registrations_->status.Update(Present(factory != nullptr, "formatter factory"));
  option = registrations_->options.emplace_back(internal::WithoutLeadingDot(std::move(option)));
  registrations_->AddFormatter(
      Precedence::kOption, ForOneValue([option = std::move(option), factory = std::move(factory)](
                                           const ValueType& type) -> MaybeFormatter {
        const Value value = type.option(option);
        if (!value.has_value()) return nullptr;
        return factory(type, value);
      }));
  return *this;
}

Builder& Builder::AllowFileContent(const std::string& folder, size_t max_bytes) {
  absl::StatusOr<NamedFormatterFactory> factory = internal::FileContentFormat(folder, max_bytes);
  registrations_->status.Update(factory.status());
  return factory.ok() ? AddNamedFormatter(internal::kFileContent, *std::move(factory)) : *this;
}

Builder& Builder::AddModule(const Module& module) {
  registrations_->status.Update(Present(module != nullptr, "module"));
  if (module != nullptr) module(*this);
  return *this;
}

absl::StatusOr<ConversionService> Builder::Build() const {
  PROTOBIND_RETURN_IF_ERROR(registrations_->status);
  return ConversionService(std::make_shared<internal::Registry>(*registrations_));
}

}  // namespace protobind
