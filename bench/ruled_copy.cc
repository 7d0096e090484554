#include "bench/ruled_copy.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/substitute.h"
#include "bench/workload.h"
#include "google/protobuf/descriptor.pb.h"
#include "google/protobuf/text_format.h"
#include "protobind/v1/options.pb.h"

namespace protobind::bench {
namespace {

namespace pb = ::google::protobuf;
using Field = pb::FieldDescriptorProto;

void CopyImports(const pb::FileDescriptor& file, pb::DescriptorPool& pool) {
  for (int i = 0; i < file.dependency_count(); ++i) {
    CopyImports(*file.dependency(i), pool);
    pb::FileDescriptorProto proto;
    file.dependency(i)->CopyTo(&proto);
    Expect(pool.BuildFile(proto) != nullptr, "an import builds");
  }
}

bool Applies(const RuleKind& kind, const Field& field) {
  if ((field.label() == Field::LABEL_REPEATED) != (kind.fields == RuleKind::kStringLists))
    return false;
  return kind.fields == RuleKind::kIntegers
             ? field.type() == Field::TYPE_INT32 || field.type() == Field::TYPE_INT64
             : field.type() == Field::TYPE_STRING;
}

}  // namespace

RuledCopy::RuledCopy(const pb::Descriptor& type, const RuleKind& kind, bool in_cel,
                     const char* bound) {
  CopyImports(*type.file(), pool_);
  pb::FileDescriptorProto file;
  type.file()->CopyTo(&file);
  const std::string text =
      in_cel ? absl::StrCat("expression: \"", kind.expression, "\"") : kind.standard;
  for (pb::DescriptorProto& message : *file.mutable_message_type()) {
    message.clear_options();
    for (pb::OneofDescriptorProto& oneof : *message.mutable_oneof_decl()) oneof.clear_options();
    for (Field& field : *message.mutable_field()) {
      field.clear_options();
      if (!Applies(kind, field)) continue;
      v1::Rule* rule = in_cel && kind.on_message
                           ? message.mutable_options()->AddExtension(v1::message_rule)
                           : field.mutable_options()->AddExtension(v1::rule);
      Expect(pb::TextFormat::ParseFromString(absl::Substitute(text, bound, field.name()), rule),
             "the rule parses");
    }
  }
  Expect(pool_.BuildFile(file) != nullptr, "the copy builds");
}

std::unique_ptr<pb::Message> RuledCopy::Convert(const pb::Message& message) {
  const pb::Descriptor* type = pool_.FindMessageTypeByName(message.GetDescriptor()->full_name());
  std::unique_ptr<pb::Message> copy(factory_.GetPrototype(type)->New());
  Expect(copy->ParseFromString(message.SerializeAsString()), "the copy parses");
  return copy;
}

}  // namespace protobind::bench
