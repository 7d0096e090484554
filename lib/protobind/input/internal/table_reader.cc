#include "protobind/input/internal/table_reader.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "protobind/input/internal/csv_scanner.h"
#include "protobind/input/internal/formula_guard.h"
#include "protobind/input/internal/key_lookup.h"
#include "protobind/input/internal/start_record.h"
#include "protobind/input/internal/table_layout.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::internal {
namespace {

struct Column {
  std::string heading;
  std::string key;
  // Spaces on that side of the heading show that the column is padded, not that its text has them.
  bool padded_left = false;
  bool padded_right = false;
  bool holds_reasons = false;
  bool warned = false;
};

// Columns that share the heading of a list give an element each, even where only one is filled.
void MakeElementsOfRepeatedHeadings(const KeyLookup& keys, std::vector<Column>& columns) {
  absl::flat_hash_map<std::string, std::vector<Column*>> lists;
  for (Column& column : columns) {
    if (keys.Find(column.key).is_list()) lists[keys.PathOf(column.key)].push_back(&column);
  }
  for (const auto& [path, sharing] : lists) {
    if (sharing.size() == 1) continue;
    for (Column* column : sharing) column->key += "[]";
  }
}

std::vector<Column> MakeColumns(const TableLayout& layout, const KeyLookup& keys) {
  std::vector<Column> columns;
  for (const std::string& heading : layout.headings) {
    Column& column = columns.emplace_back();
    column.key = column.heading = std::string(HeadingKey(heading));
    if (!column.key.empty() && keys.Find(column.key).field == nullptr) {
      column.key = AsUnknownKey(column.heading);
    }
    column.padded_left = absl::StartsWith(heading, " ");
    column.padded_right = absl::EndsWith(heading, " ");
    column.holds_reasons = column.heading == kReasonsHeading;
  }
  while (!columns.empty() && columns.back().heading.empty()) columns.pop_back();
  MakeElementsOfRepeatedHeadings(keys, columns);
  return columns;
}

// Whether a comma seems to have cut a number or a phrase in two.
bool LooksCut(const CsvScanner::Cell& left, const CsvScanner::Cell& right) {
  if (left.quoted || right.quoted || left.text.empty() || IsBlank(right.text)) return false;
  return right.text.front() == ' ' ||
         (absl::ascii_isdigit(left.text.back()) && absl::ascii_isdigit(right.text.front()));
}

bool LooksLikeTotals(const Pairs& pairs) {
  static constexpr absl::string_view kLabels[] = {"total",    "totals", "total:", "grand total",
                                                  "subtotal", "sum",    "summe",  "gesamt",
                                                  "合計",     "合计",   "합계"};
  return pairs.size() > 1 &&
         std::any_of(std::begin(kLabels), std::end(kLabels), [&](absl::string_view label) {
           return label.size() == pairs[0].second.size() &&
                  absl::EqualsIgnoreCase(pairs[0].second, label);
         });
}

// It has no space round it and no formula guard, and is not blank.
bool IsAsItStands(absl::string_view text) {
  return !text.empty() && text.front() > '\'' && text.front() < '\x7F' &&
         static_cast<uint8_t>(text.back()) > ' ';
}

class TableReader : public RecordReader {
 public:
  TableReader(TextBuffer text, TableLayout layout, const KeyLookup& keys, ReadOptions options)
      : text_(std::move(text)),
        layout_(std::move(layout)),
        options_(std::move(options)),
        scanner_(layout_.delimiter),
        columns_(MakeColumns(layout_, keys)) {
    for (const Column& column : columns_) {
      if (column.holds_reasons) {
        layout_.usual_width = 0;  // Among bad rows, to be usual is no excuse.
      } else {
        headings_.push_back(column.heading);
      }
    }
  }

  absl::StatusOr<const Record*> Next() override {
    while (!text_.text().empty() || !text_.complete()) {
      const CsvScanner::Result result = scanner_.Scan(text_.text(), text_.complete());
      const bool too_large = scanner_.size() > text_.max_record_bytes();
      if (result == CsvScanner::Result::kNeedMore && !too_large) {
        PROTOBIND_RETURN_IF_ERROR(text_.Grow());
        continue;
      }
      StartRecord(text_.line(), record_);
      if (result != CsvScanner::Result::kRow || too_large) return Abandon(result, too_large);
      text_.Consume(scanner_.size(), scanner_.line_ends());
      if (RepeatsHeadings()) {
        options_.warn(record_.line, "skipped a row that repeats the headings");
      } else if (TakeCells()) {
        if (LooksLikeTotals(record_.pairs) && !std::exchange(warned_of_totals_, true)) {
          options_.warn(record_.line, "this looks like a row of totals, but is read as any other");
        }
        return &record_;
      }
    }
    return nullptr;
  }

  absl::Span<const std::string> headings() const override { return headings_; }
  int64_t heading_line() const override { return layout_.heading_line; }
  char delimiter() const override { return layout_.delimiter; }

 private:
  // Gives up one line only, so that an open quote does not take the rows below with it.
  absl::StatusOr<const Record*> Abandon(CsvScanner::Result result, bool too_large) {
    if (too_large) {
      record_.faults.push_back(
          {"recordTooLarge", "",
           absl::StrCat(text_.TooLarge("the row"), "; is a quote left open?")});
    } else {
      record_.faults.push_back(
          {"malformedRecord", "",
           absl::StrCat(
               "the quote that opens cell ", scanner_.cells().size() + 1,
               result == CsvScanner::Result::kUnclosedQuote
                   ? " is never closed"
                   : " is not closed at the cell's end; write a quote inside it as \"\"")});
    }
    PROTOBIND_ASSIGN_OR_RETURN(abandoned_, text_.AbandonLine(scanner_.size()));
    record_.unreadable = abandoned_;
    return &record_;
  }

  bool RepeatsHeadings() const {
    const std::vector<CsvScanner::Cell>& cells = scanner_.cells();
    if (columns_.size() < 2 || cells.size() != layout_.headings.size()) return false;
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (HeadingKey(cells[i].text) != columns_[i].heading) return false;
    }
    return true;
  }

  ABSL_ATTRIBUTE_NOINLINE absl::string_view TextOf(const CsvScanner::Cell& cell,
                                                   const Column& column) const {
    absl::string_view text = cell.text;
    if (!cell.quoted && IsBlank(text)) return {};
    if (column.padded_left && !cell.quoted) text = absl::StripLeadingAsciiWhitespace(text);
    if (column.padded_right && !cell.quoted) text = absl::StripTrailingAsciiWhitespace(text);
    return options_.keep_apostrophes ? text : RemoveFormulaGuard(text);
  }

  // False if it is blank.
  ABSL_ATTRIBUTE_ALWAYS_INLINE bool TakeCell(const CsvScanner::Cell& cell, Column& column) {
    if (column.holds_reasons) return false;
    const bool as_it_is = cell.text.empty() || IsAsItStands(cell.text);
    const absl::string_view text = as_it_is ? cell.text : TextOf(cell, column);
    record_.parts.emplace_back(text.data(), text.size());
    if (text.empty()) return false;
    if (column.key.empty()) {
      WarnOfNoHeading(column);
    } else {
      record_.pairs.Add(column.key, text);
      Record::Origin& origin = record_.origins.emplace_back();
      origin.line = record_.line;
      origin.name = column.heading;
    }
    return as_it_is || !IsBlank(text);
  }

  ABSL_ATTRIBUTE_NOINLINE void WarnOfNoHeading(Column& column) {
    if (std::exchange(column.warned, true)) return;
    options_.warn(record_.line, absl::StrCat("column ", &column - columns_.data() + 1,
                                             " has no heading; it is ignored"));
  }

  // False for an empty row.
  bool TakeCells() {
    const std::vector<CsvScanner::Cell>& cells = scanner_.cells();
    bool has_text = false;
    const CsvScanner::Cell* cell = cells.data();
    for (Column& column : absl::MakeSpan(columns_).subspan(0, cells.size())) {
      has_text |= TakeCell(*cell++, column);
    }
    if (cells.size() > columns_.size()) has_text = TakeExtraCells() || has_text;
    if (has_text && cells.size() < columns_.size() && !std::exchange(warned_of_short_row_, true)) {
      options_.warn(record_.line,
                    "this row has fewer cells than headings; here and below, the missing cells "
                    "count as empty");
    }
    return has_text;
  }

  // Empty ones are harmless, unless a stray delimiter has pushed an empty cell off the row.
  bool TakeExtraCells() {
    const std::vector<CsvScanner::Cell>& cells = scanner_.cells();
    const auto extra = cells.begin() + static_cast<ptrdiff_t>(columns_.size());
    const bool has_text = std::any_of(
        extra, cells.end(), [](const CsvScanner::Cell& cell) { return !IsBlank(cell.text); });
    const bool shifted = layout_.delimiter == ',' && cells.size() > layout_.headings.size() &&
                         cells.size() != layout_.usual_width &&
                         std::adjacent_find(cells.begin(), extra, LooksCut) != extra;
    if (!has_text && !shifted) return false;
    for (auto cell = extra; cell != cells.end(); ++cell) {
      record_.parts.push_back(TextOf(*cell, Column()));
    }
    record_.faults.push_back(
        {"tooManyCells", "",
         absl::StrCat("the row has too many cells: ", record_.parts.size(), " under ",
                      headings_.size(), headings_.size() == 1 ? " heading" : " headings",
                      "; put quotes round a cell that holds ", Quote({&layout_.delimiter, 1}),
                      headings_.size() == 1 ? ", or give another --delimiter" : "")});
    return true;
  }

  TextBuffer text_;
  TableLayout layout_;
  ReadOptions options_;
  CsvScanner scanner_;
  std::vector<Column> columns_;
  std::vector<std::string> headings_;
  Record record_;
  std::string abandoned_;
  bool warned_of_short_row_ = false;
  bool warned_of_totals_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RecordReader>> OpenTable(TextBuffer text, const pb::Descriptor& type,
                                                        ReadOptions options) {
  const KeyLookup keys(type);
  PROTOBIND_ASSIGN_OR_RETURN(TableLayout layout, FindTableLayout(text, keys, options));
  return std::make_unique<TableReader>(std::move(text), std::move(layout), keys,
                                       std::move(options));
}

}  // namespace protobind::internal
