// The example of docs/input.md.

#include <cstdint>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "protobind/engine.h"
#include "protobind/input/record_reader.h"
#include "records.pb.h"

namespace {

using ::tests::records::Row;

absl::Status Import(const protobind::Engine& engine, absl::string_view csv, std::vector<Row>& rows,
                    std::vector<int64_t>& bad_lines) {
  auto reader = protobind::RecordReader::Open(protobind::BytesOf(csv), *Row::descriptor(), {});
  if (!reader.ok()) return reader.status();
  while (true) {
    const absl::StatusOr<const protobind::Record*> record = (*reader)->Next();
    if (!record.ok() || *record == nullptr) return record.status();
    const auto bound = engine.BindNew<Row>((*record)->pairs);
    if (!bound.ok()) return bound.status();
    if ((*record)->faults.empty() && bound->report.valid()) {
      rows.push_back(bound->message);
    } else {
      bad_lines.push_back((*record)->line);
    }
  }
}

TEST(ReaderExample, KeepsTheGoodRows) {
  std::vector<Row> rows;
  std::vector<int64_t> bad_lines;
  ASSERT_TRUE(Import({}, "Name;Age\nAda;36\nBo;x\nCy;1;2\n", rows, bad_lines).ok());
  ASSERT_EQ(rows.size(), 1U);
  EXPECT_EQ(rows[0].age(), 36);
  EXPECT_THAT(bad_lines, ::testing::ElementsAre(3, 4));
}

}  // namespace
