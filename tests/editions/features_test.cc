// Each feature of Editions, in two editions, for generated types and for types that are loaded from
// source and from a descriptor set. Only CMake builds this folder, where protobuf knows Editions.

#include <memory>
#include <optional>
#include <string>
#include <tuple>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "edition2023.pb.h"
#include "edition2024.pb.h"
#include "gmock/gmock.h"
#include "google/protobuf/descriptor.pb.h"
#include "protobind/json/internal/printer.h"
#include "protobind/json/internal/reader.h"
#include "tests/support/fixture.h"

namespace protobind::test {
namespace {

namespace pb = ::google::protobuf;

enum class Origin { kGenerated, kSource, kDescriptorSet };

std::string FromHex(const std::string& hex) {
  std::string bytes;
  EXPECT_TRUE(absl::HexStringToBytes(hex, &bytes));
  return bytes;
}

class FeaturesTest : public ::testing::TestWithParam<std::tuple<const pb::Message*, Origin>> {
 protected:
  void SetUp() override {
    const auto [generated, origin] = GetParam();
    prototype_.reset(generated->New());
    if (origin == Origin::kGenerated) return;
    const pb::Descriptor& type = *generated->GetDescriptor();
    pb::FileDescriptorSet set;
    type.file()->CopyTo(set.add_file());
    const auto schema = Schema::Load({origin == Origin::kSource
                                          ? absl::StrCat("tests/editions/", type.file()->name())
                                          : WriteFile("a.binpb", set.SerializeAsString())});
    ASSERT_TRUE(schema.ok()) << schema.status();
    schema_ = *schema;
    prototype_ = schema_->NewMessage(**schema_->FindType(type.full_name()));
  }

  std::unique_ptr<pb::Message> New() const {
    return std::unique_ptr<pb::Message>(prototype_->New());
  }

  std::unique_ptr<pb::Message> FromWire(const std::string& hex) const {
    std::unique_ptr<pb::Message> message = New();
    EXPECT_TRUE(message->ParsePartialFromString(FromHex(hex))) << hex;
    return message;
  }

  static std::string ToWire(const pb::Message& message) {
    return absl::BytesToHexString(message.SerializePartialAsString());
  }

  std::string Verdict(const std::string& hex, const std::string& group = "default") const {
    ValidateOptions options;
    options.groups = {group};
    return Brief(engine_.Validate(*FromWire(hex), options));
  }

  // The message's wire form, or the violations. Binding to bytes must agree.
  std::string Bind(const std::string& query) const {
    const std::unique_ptr<pb::Message> message = New();
    const std::string found = Brief(engine_.Bind(Pairs::FromQuery(query), *message));
    std::string bytes;
    EXPECT_EQ(Brief(engine_.BindToBytes(Pairs::FromQuery(query), *message->GetDescriptor(), bytes)),
              found);
    if (!found.empty()) return found;
    EXPECT_EQ(ToWire(*FromWire(absl::BytesToHexString(bytes))), ToWire(*message));
    return ToWire(*message);
  }

  std::string Print(const std::string& hex) const {
    const auto pairs = engine_.Print(*FromWire(hex));
    if (!pairs.ok()) return absl::StatusCodeToString(pairs.status().code());
    return absl::StrJoin(*pairs, "&", absl::PairFormatter("="));
  }

  std::string ToJson(const std::string& hex) const {
    return internal::PrintProtoJson(FromHex(hex), *prototype_->GetDescriptor(), 100)
        .value_or("refused");
  }

  std::string FromJson(const std::string& json) const {
    const auto bytes = internal::ReadProtoJson(json, *prototype_->GetDescriptor(), {});
    return bytes.ok() ? absl::BytesToHexString(*bytes) : "refused";
  }

  // Pairs, JSON and the wire form all say the same.
  void ExpectAlike(const std::string& query, const std::string& json,
                   const std::string& hex) const {
    SCOPED_TRACE(query);
    EXPECT_EQ(Bind(query), hex);
    EXPECT_EQ(Print(hex), query);
    EXPECT_EQ(FromJson(json), hex);
    EXPECT_EQ(ToJson(hex), json);
  }

  std::optional<Schema> schema_;
  std::unique_ptr<pb::Message> prototype_;
  Engine engine_;
};

TEST_P(FeaturesTest, OnlyAFieldWithExplicitPresenceKeepsItsZero) {
  ExpectAlike("tracked=0", R"({"tracked":0})", "0800");
  EXPECT_EQ(Bind("untracked=0"), "");
  EXPECT_EQ(FromJson(R"({"untracked":0})"), "");
  EXPECT_EQ(Print("1000"), "");
  EXPECT_EQ(Verdict("", "presence"), "untracked:Min");
  EXPECT_EQ(Verdict("08001001", "presence"), "tracked:Min");
}

TEST_P(FeaturesTest, ALegacyRequiredFieldMustBeSet) {
  EXPECT_EQ(Verdict("7a00"), "demanding.id:NotNull");
  EXPECT_EQ(Bind("demanding.other=1"), "demanding.id:NotNull");
  ExpectAlike("demanding.id=0", R"({"demanding":{"id":0}})", "7a020800");
}

TEST_P(FeaturesTest, OnlyAnOpenEnumHoldsANumberWithNoName) {
  EXPECT_EQ(Verdict("1807"), "open:DefinedEnum");
  EXPECT_EQ(FromJson(R"({"open":7})"), "1807");
  EXPECT_EQ(ToJson("1807"), R"({"open":7})");
  // It is an unknown field.
  EXPECT_EQ(Verdict("2007"), "");
  EXPECT_EQ(Print("2007"), "");
  EXPECT_EQ(Bind("closed=7"), "closed:typeMismatch");
  EXPECT_EQ(FromJson(R"({"closed":7})"), "refused");
  ExpectAlike("closed=CLOSED_THREE", R"({"closed":"CLOSED_THREE"})", "2003");
}

TEST_P(FeaturesTest, ADelimitedMessageIsAMessageLikeAnyOther) {
  ExpectAlike("part.size=1", R"({"part":{"size":1}})", "2b08012c");
  ExpectAlike("parts[0].size=1&parts[1].size=2", R"({"parts":[{"size":1},{"size":2}]})",
              "3308013433080234");
  ExpectAlike("time=1970-01-01T00:00:01Z", R"({"time":"1970-01-01T00:00:01Z"})", "73080174");
  ExpectAlike("part_by_name[a].size=1", R"({"partByName":{"a":{"size":1}}})", "3a070a016112020801");
  EXPECT_EQ(Bind("parts[1].size=2"), "333433080234");
  EXPECT_EQ(Bind(R"(part={"size":1})"), "2b08012c");
  EXPECT_EQ(Verdict("2b080a2c333433080a34"), "part.size:Max parts[1].size:Max");
  EXPECT_EQ(Bind("part.size=10&time=2999-01-01T00:00:00Z"), "part.size:Max time:Past");
}

TEST_P(FeaturesTest, AListIsWrittenInItsOwnEncodingAndReadInEither) {
  EXPECT_EQ(Bind("packed=1,2&expanded=1,2"), "4202010248014802");
  EXPECT_EQ(FromJson(R"({"packed":[1,2],"expanded":[1,2]})"), "4202010248014802");
  EXPECT_EQ(Verdict("4001400a4a02010a"), "packed[1]:Max expanded[1]:Max");
}

TEST_P(FeaturesTest, TextThatIsNotUtf8IsValidatedButNeverWrittenOrBound) {
  EXPECT_EQ(Verdict("5a01ff"), "");
  EXPECT_EQ(Verdict("5a0561616161ff"), "unchecked:Size");
  EXPECT_EQ(ToJson("5a01ff"), "refused");
  EXPECT_EQ(Bind("checked=%FF&unchecked=%FF"), "checked:typeMismatch unchecked:typeMismatch");
}

TEST_P(FeaturesTest, EachStringTypeOfCppIsRead) {
  ExpectAlike("view=ab&cord=YWJj", R"({"view":"ab","cord":"YWJj"})", "620261626a03616263");
  EXPECT_EQ(Verdict("6201416a0761626364656667"), "view:Pattern cord:Size");
}

TEST_P(FeaturesTest, ExpressionsSeeTheSameFeatures) {
  EXPECT_EQ(Verdict("", "cel"), "");
  EXPECT_EQ(Verdict("2007", "cel"), "");
  EXPECT_EQ(Verdict("08001000", "cel"), ":Presence");
  EXPECT_EQ(Verdict("08001001", "cel"), "");
  EXPECT_EQ(Verdict("2b08022c33346201616a0161", "cel"), "");
  EXPECT_EQ(Verdict("2b08022c33346201616a026161", "cel"), ":Sum");
}

INSTANTIATE_TEST_SUITE_P(
    EachEditionAndOrigin, FeaturesTest,
    ::testing::Combine(::testing::Values(&tests::edition2023::Subject::default_instance(),
                                         &tests::edition2024::Subject::default_instance()),
                       ::testing::Values(Origin::kGenerated, Origin::kSource,
                                         Origin::kDescriptorSet)));

TEST(OptionImportTest, SourceNeedsTheFileAndADescriptorDoesNot) {
  const std::string options = WriteFile("mine.proto", R"(edition = "2024";
    import "google/protobuf/descriptor.proto";
    extend google.protobuf.MessageOptions { int32 mine = 50000; })");
  const std::string source =
      R"(edition = "2024"; import option "mine.proto"; message A { option (mine) = 1; })";
  EXPECT_THAT(Schema::Load({WriteFile("a.proto", source)}).status().message(),
              ::testing::HasSubstr(R"(the import "mine.proto" was not found)"));

  const auto schema = Schema::Load({options, WriteFile("a.proto", source)});
  ASSERT_TRUE(schema.ok()) << schema.status();
  pb::FileDescriptorSet set;
  schema->types()[0]->file()->CopyTo(set.add_file());
  EXPECT_EQ(Schema::Load({WriteFile("a.binpb", set.SerializeAsString())}).status(),
            absl::OkStatus());
}

TEST(OptionImportTest, ProtovalidatesRulesApply) {
  const auto schema = Schema::Load({WriteFile("a.proto", R"(edition = "2024";
    import option "buf/validate/validate.proto";
    message A { int32 n = 1 [(buf.validate.field).required = true]; })")});
  ASSERT_TRUE(schema.ok()) << schema.status();
  EXPECT_EQ(Brief(Engine().Validate(*schema->NewMessage(**schema->FindType("A")))), "n:required");
}

}  // namespace
}  // namespace protobind::test
