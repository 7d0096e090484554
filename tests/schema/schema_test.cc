#include "protobind/schema/schema.h"

#include <string>

#include "gmock/gmock.h"
#include "google/protobuf/descriptor.pb.h"
#include "protobind/schema/internal/compat.h"
#include "protobind/v1/options.pb.h"
#include "tests/support/fixture.h"

namespace protobind::test {
namespace {

namespace pb = ::google::protobuf;
using ::testing::AllOf;
using ::testing::HasSubstr;

std::string FolderOf(const std::string& path) { return path.substr(0, path.rfind('/')); }
std::string Source(const std::string& body) { return "syntax = \"proto3\";\n" + body; }

constexpr char kRuled[] = R"(import "protobind/v1/options.proto"; import "google/type/date.proto";
  message A { int32 n = 1 [(protobind.v1.rule) = {min: 1}]; google.type.Date d = 2; })";

std::string Verdict(const absl::StatusOr<Schema>& schema) {
  if (!schema.ok()) return schema.status().ToString();
  return Brief(Engine().Validate(*schema->NewMessage(**schema->FindType("A"))));
}

TEST(SchemaTest, AFilesOwnFolderIsARootUnlessAnImportPathHoldsIt) {
  const std::string root = FolderOf(FolderOf(WriteFile("x/a.proto", Source(kRuled))));
  EXPECT_EQ(Verdict(Schema::Load({WriteFile("x/b.proto", Source("import 'a.proto';"), root)})),
            "n:Min");
  const std::string by_root = WriteFile("x/c.proto", Source("import 'x/a.proto';"), root);
  EXPECT_EQ(Verdict(Schema::Load({by_root, root + "/x/a.proto"}, {root})), "n:Min");
  EXPECT_THAT(Verdict(Schema::Load({by_root})),
              HasSubstr(R"(c.proto: the import "x/a.proto" was not found)"));
}

TEST(SchemaTest, TwoFoldersMayEachHoldAFileOfOneName) {
  const auto schema = Schema::Load(
      {WriteFile("a.proto", Source("message B {}")), WriteFile("a.proto", Source(kRuled))});
  EXPECT_EQ(Verdict(schema), "n:Min");
  EXPECT_EQ(schema->types().size(), 2);
}

TEST(SchemaTest, ReadsSourceAsEditorsSaveIt) {
  const std::string source = Source(std::string("// note\n") + kRuled);
  std::string utf16 = "\xFF\xFE";
  std::string carriage_returns;
  for (const char c : source) {
    utf16 += {c, '\0'};
    carriage_returns += c == '\n' ? '\r' : c;
  }
  for (const std::string& saved : {"\xEF\xBB\xBF" + source + "\r\n", utf16, carriage_returns}) {
    EXPECT_EQ(Verdict(Schema::Load({WriteFile("a.proto", saved)})), "n:Min");
  }
}

TEST(SchemaTest, ReadsADescriptorSetWithNoImportsOrWithOldOnes) {
  const auto source = Schema::Load({WriteFile("a.proto", Source(kRuled))});
  pb::FileDescriptorSet set;
  source->types()[0]->file()->CopyTo(set.add_file());
  EXPECT_EQ(Verdict(Schema::Load({WriteFile("a.binpb", set.SerializeAsString())})), "n:Min");
  set.add_file()->set_name("protobind/v1/options.proto");
  EXPECT_EQ(Verdict(Schema::Load({WriteFile("a.binpb", set.SerializeAsString())})), "n:Min");

  // A constraint from a later version.
  v1::Rule& rule = *set.mutable_file(0)
                        ->mutable_message_type(0)
                        ->mutable_field(0)
                        ->mutable_options()
                        ->MutableExtension(v1::rule, 0);
  rule.GetReflection()->MutableUnknownFields(&rule)->AddVarint(999, 1);
  EXPECT_EQ(Verdict(Schema::Load({WriteFile("a.binpb", set.SerializeAsString())})),
            "FAILED_PRECONDITION");
}

TEST(SchemaTest, ListsEveryMistake) {
  const auto schema = Schema::Load({WriteFile("a.proto", Source("message A { Nothing n = 1; }")),
                                    WriteFile("b.proto", Source("import 'b.proto';")),
                                    WriteFile("c.binpb", "text"), "missing.proto"});
  EXPECT_THAT(schema.status().ToString(),
              AllOf(HasSubstr("a.proto:2:13: \"Nothing\" is not defined"),
                    HasSubstr("b.proto: imports itself"), HasSubstr("not a descriptor set"),
                    HasSubstr("missing.proto: no such file")));
}

TEST(SchemaTest, EditionsGetOneMessageWhereProtobufIsTooOldForThem) {
  if (internal::kKnowsEditions) GTEST_SKIP() << "tests/editions has them";
  const auto errors = [](const std::string& path) {
    return std::string(Schema::Load({path}).status().message());
  };
  const std::string expected =
      "a.proto: uses Protobuf Editions, which need protobind to be built with protobuf 27 or later "
      "(32 for Edition 2024)";
  const std::string source =
      WriteFile("a.proto", "// A note.\n/* syntax */ edition = '2023'; message A { int32 n = 1; }");
  EXPECT_EQ(errors(source), expected);
  EXPECT_EQ(errors(WriteFile("b.proto", Source("import 'a.proto';"), FolderOf(source))), expected);

  pb::FileDescriptorSet set;
  set.add_file()->set_name("features.proto");
  set.mutable_file(0)->add_extension()->set_extendee(".google.protobuf.FeatureSet");
  for (const char* name : {"a.proto", "b.proto"}) {
    pb::FileDescriptorProto& file = *set.add_file();
    file.set_name(name);
    file.set_syntax("editions");
  }
  EXPECT_EQ(errors(WriteFile("a.binpb", set.SerializeAsString())), expected);
  EXPECT_EQ(errors(WriteFile("a.proto", "// edition\n" + Source("message edition {}"))), "");
}

TEST(SchemaTest, SuggestsATypesFullName) {
  const auto schema =
      Schema::Load({WriteFile("a.proto", Source("package shop.v1; message Order {}"))});
  EXPECT_THAT(schema->FindType("Order").status().ToString(),
              HasSubstr("did you mean shop.v1.Order?"));
}

TEST(SchemaTest, AMessageThatBorrowsAWellKnownNameIsAnOrdinaryOne) {
  const auto schema = Schema::Load({WriteFile(
      "a.proto",
      Source("package google.type; message Date { string year = 1; } message A { Date d = 1; }"))});
  std::string bytes;
  EXPECT_EQ(Brief(Engine().BindToBytes({{"d", "2025-03-09"}}, **schema->FindType("google.type.A"),
                                       bytes)),
            "d:typeMismatch");
}

}  // namespace

}  // namespace protobind::test
