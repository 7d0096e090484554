#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "cli/pair_writers.h"
#include "protobind/input/csv_writer.h"
#include "protobind/text/internal/status_macros.h"
#include "protobind/text/internal/utf8.h"

namespace protobind::cli {
namespace {

constexpr size_t kMostColumns = 16384;  // As many as a spreadsheet has.

struct CloseFile {
  void operator()(FILE* file) const { std::fclose(file); }
};
using Spool = std::unique_ptr<FILE, CloseFile>;

absl::Status SpoolError() {
  return absl::UnavailableError(
      absl::StrCat("cannot use a temporary file: ", std::strerror(errno)));
}

// In the spool, a row is its number of cells, and then each cell's column, size and text.
class TableWriter : public PairWriter {
 public:
  TableWriter(Spool spool, char delimiter, const internal::KeyLookup& keys, Console& console)
      : spool_(std::move(spool)), delimiter_(delimiter), keys_(keys), console_(console) {}

  absl::Status Add(const PrintedPairs& pairs, Place place) override {
    const auto is_new = [&](const auto& pair) { return !columns_.contains(pair.first); };
    if (headings_.size() + std::count_if(pairs.begin(), pairs.end(), is_new) > kMostColumns) {
      return absl::ResourceExhaustedError(
          absl::StrCat("the table would have more than ", kMostColumns, " columns"));
    }
    if (pairs.empty()) WarnOnce(place, "an empty message is an empty row, which bind skips");
    Put(pairs.size());
    for (const auto& [key, value] : pairs) {
      const auto [column, added] = columns_.emplace(key, headings_.size());
      if (added) headings_.push_back(key);
      if (value.empty()) {
        WarnOnce(place, absl::StrCat(internal::Quote(key),
                                     " is set but empty, and an empty cell binds as unset"));
      }
      Put(column->second);
      Put(value.size());
      std::fwrite(value.data(), 1, value.size(), spool_.get());
    }
    ++rows_;
    return absl::OkStatus();
  }

  absl::Status Finish() override {
    if (std::fflush(spool_.get()) != 0 || std::ferror(spool_.get()) != 0) return SpoolError();
    if (headings_.empty()) return absl::OkStatus();
    std::rewind(spool_.get());
    const std::vector<size_t> order = DeclarationOrder();
    PROTOBIND_RETURN_IF_ERROR(WriteRow(headings_, order));
    std::vector<std::string> cells(headings_.size());
    for (int64_t row = 0; row < rows_; ++row) {
      if (!ReadRow(cells)) return SpoolError();
      PROTOBIND_RETURN_IF_ERROR(WriteRow(cells, order));
    }
    return absl::OkStatus();
  }

 private:
  void WarnOnce(Place place, absl::string_view message) {
    if (!std::exchange(warned_, true)) console_.Warn(place, message);
  }

  void Put(size_t number) { std::fwrite(&number, sizeof number, 1, spool_.get()); }
  bool Get(size_t& number) { return std::fread(&number, sizeof number, 1, spool_.get()) == 1; }

  bool ReadRow(std::vector<std::string>& cells) {
    for (std::string& cell : cells) cell.clear();
    size_t count = 0;
    if (!Get(count)) return false;
    for (size_t column = 0, size = 0; count > 0; --count) {
      if (!Get(column) || !Get(size)) return false;
      cells[column].resize(size);
      if (std::fread(cells[column].data(), 1, size, spool_.get()) != size) return false;
    }
    return true;
  }

  std::vector<size_t> DeclarationOrder() const {
    internal::KeyReader reader(keys_.root());
    std::vector<internal::FieldPath> paths;
    for (const std::string& heading : headings_) {
      reader.Read(heading);
      paths.push_back(reader.path());
    }
    std::vector<size_t> order(headings_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
      return internal::ComparePaths(paths[a], paths[b]) < 0;
    });
    return order;
  }

  absl::Status WriteRow(const std::vector<std::string>& cells, const std::vector<size_t>& order) {
    std::vector<absl::string_view> row;
    for (const size_t column : order) row.emplace_back(cells[column]);
    AppendCsvRow(row, delimiter_, console_.out().buffer());
    return console_.out().FlushIfFull();
  }

  Spool spool_;
  char delimiter_;
  const internal::KeyLookup& keys_;
  Console& console_;
  std::vector<std::string> headings_;
  absl::flat_hash_map<std::string, size_t> columns_;
  int64_t rows_ = 0;
  bool warned_ = false;
};

}  // namespace

absl::StatusOr<std::unique_ptr<PairWriter>> NewTableWriter(char delimiter,
                                                           const internal::KeyLookup& keys,
                                                           Console& console) {
  Spool spool(std::tmpfile());
  if (spool == nullptr) return SpoolError();
  return std::make_unique<TableWriter>(std::move(spool), delimiter, keys, console);
}

}  // namespace protobind::cli
