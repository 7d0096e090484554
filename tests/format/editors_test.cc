#include <sys/stat.h>

#include <filesystem>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "tests/format/cases.h"

namespace protobind::test {
namespace {

namespace fs = std::filesystem;

std::string Named(absl::string_view name) { return absl::StrCat("custom: {name: '", name, "'}"); }

TEST(Editors, CheckAndNormalize) {
  const auto expect = [](const char* name, std::initializer_list<Case> cases) {
    const TestField field("string", Named(name));
    ExpectReads(field, cases);
    ExpectReads(field, {{"", "unset"}, {"\xFF", "mismatch"}, {std::string(9000, 'a'), "mismatch"}});
    const std::string example = field.Example(At(""));
    ExpectReads(field, {{example, example}});
  };
  expect("locale", {{"de_CH", "de-CH"}, {" de ch", "de-CH"}, {"qq", "mismatch"}});
  expect("time_zone", {{"europe/berlin", "Europe/Berlin"},
                       {"GMT+2", "GMT+02:00"},
                       {"Mars/Base", "mismatch"},
                       {"../UTC", "mismatch"}});
  expect("currency", {{"chf", "CHF"}, {"QQQ", "mismatch"}});
  expect("charset", {{"utf8", "UTF-8"}, {"latin1", "ISO-8859-1"}, {"utf/8", "mismatch"}});
  expect("url", {{"HTTP://Me@Example.COM/A?B", "http://Me@example.com/A?B"}, {"/a", "mismatch"}});
  expect("uuid", {{"123E4567-E89B-12D3-A456-426614174000", "123e4567-e89b-12d3-a456-426614174000"},
                  {"1-1-1-1-1", "mismatch"}});
  expect("regex", {{"a+ ", "a+ "}, {"a(", "mismatch"}});
  expect("path", {{"a//b/./../c", "a/c"}, {absl::string_view("a\0b", 3), "mismatch"}});
  expect("message_type", {{".t.Place", "t.Place"},
                          {"type.googleapis.com/t.Place", "t.Place"},
                          {"t.Priority", "mismatch"}});
}

TEST(Editors, BoolWithWords) {
  const TestField field("bool", R"(custom: {name: "bool" arguments: [
      {key: "true" value: "Sí, s"}, {key: "false" value: "no"}]})");
  ExpectReads(field, {{"SÍ", "true"}, {"s", "true"}, {"No", "false"}, {"true", "mismatch"}});
  EXPECT_EQ(*field.Print(true), "Sí");
}

TEST(Editors, Properties) {
  const TestField field("map<string, string>", Named("properties"));
  ExpectReads(field,
              {{"# note\na = 1\nb:\\u00e9\\\n  x\na=1", "{a=1|b=éx}"}, {"a=1\na=2", "mismatch"}});
  const Value awkward = Value::Map{{"#a b=", " x\n\\ "}, {"", "=:"}, {"é", ""}};
  EXPECT_TRUE(*field.Parse(*field.Print(awkward)) == awkward) << *field.Print(awkward);
  ExpectReads(TestField("map<int32, bool>", Named("properties")),
              {{"07 = yes ", "{7=true}"}, {"x=yes", "mismatch"}, {"7=yes\n07=no", "mismatch"}});
  EXPECT_EQ(Show(ConversionService().Convert("a=b", field.type().element())), "a=b");
}

TEST(Editors, WrongDeclarationsAreErrors) {
  ExpectBadFormat("string", Named("nope"), "unknown formatter \"nope\"");
  ExpectBadFormat("int32", Named("uuid"), "needs a string, not int32");
  ExpectBadFormat("string", Named("properties"), "needs a map");
  ExpectBadFormat("bool", Named("bool"), "needs the arguments");
  ExpectBadFormat("string", "custom: {name: 'url' arguments: {key: 'a'}}", "no argument \"a\"");
  ExpectBadFormat("bytes", Named("file_content"), "AllowFileContent");
}

TEST(FileContent, StaysInItsFolder) {
  const fs::path top = fs::path(testing::TempDir()) / "file_content";
  const fs::path folder = top / "allowed";
  fs::remove_all(top);
  fs::create_directories(folder / "sub");
  std::ofstream(top / "outside") << "no";
  std::ofstream(folder / "sub/inside") << "hi";
  std::ofstream(folder / "large") << "12345";
  fs::create_symlink(top / "outside", folder / "link");
  fs::create_directory_symlink(top, folder / "up");
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);

  const TestField field("bytes", Named("file_content"),
                        ConversionService::Builder().AllowFileContent(folder, 4));
  ExpectReads(field, {{"sub/inside", "aGk="}, {"./sub//inside", "aGk="}, {"", "unset"}});
  ExpectRefuses(
      field, {"../outside", "sub/../../outside", (top / "outside").string(), "link", "up/outside",
              "sub", ".", "pipe", "large", "missing", absl::string_view("sub/inside\0", 11)});
  EXPECT_FALSE(ConversionService::Builder().AllowFileContent(top / "missing").Build().ok());
}

TEST(FileContent, HasItsDefaultLimits) {
  const fs::path folder = fs::path(testing::TempDir()) / "file_limits";
  fs::create_directories(folder);
  std::ofstream(folder / "file") << "x";
  const TestField field("bytes", Named("file_content"),
                        ConversionService::Builder().AllowFileContent(folder));
  constexpr size_t kPathBytes = 4096;
  for (const size_t size : {kPathBytes, kPathBytes + 1, kPathBytes * 10}) {
    EXPECT_EQ(field.Parse("." + std::string(size - 5, '/') + "file", {}).ok(), size == kPathBytes);
  }
  constexpr size_t kFileBytes = size_t{1} << 20;
  for (const size_t size : {kFileBytes, kFileBytes + 1, kFileBytes * 10}) {
    fs::resize_file(folder / "file", size);
    EXPECT_EQ(field.Parse("file", {}).ok(), size == kFileBytes);
  }
}

}  // namespace
}  // namespace protobind::test
