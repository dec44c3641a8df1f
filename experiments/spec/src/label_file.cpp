// The names of regions, from a file of their own.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "espalier/experiments/spec_error.hpp"
#include "matrix_formats.hpp"
#include "spec/data_files.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reading {
namespace {

using Cells = std::vector<std::string>;

// A list of regions often has each one's number, centre or colour beside its name. Empty if these
// rows have none.
Cells names_among_numbers(const std::vector<TableRow>& rows, char delimiter) {
  const auto is_name = [](const std::string& cell) { return !cell_number(cell) && cell != "None"; };
  std::ptrdiff_t before = 1000, after = 1000;
  for (const auto& [line, cells, quoted] : rows) {
    // A name may itself be a number.
    const auto name = std::ranges::find_if(cells, is_name);
    before = std::min(before, name == cells.end() ? 0 : name - cells.begin());
    after = std::min({after, std::ssize(cells) - 1,
                      std::find_if(cells.rbegin(), cells.rend(), is_name) - cells.rbegin()});
  }
  // "Area 17" is a name, and its number stays where that tells it from the others.
  for (; before + after >= (delimiter == ' ' ? 2 : 1); after > 0 ? --after : --before) {
    Cells names;
    for (const auto& row : rows) {
      names.push_back(
          fmt::format("{}", fmt::join(row.cells.begin() + before, row.cells.end() - after,
                                      delimiter == ' ' ? " " : ", ")));
    }
    if (std::set(names.begin(), names.end()).size() == names.size()) return names;
  }
  return {};
}

std::vector<TableRow> label_rows(std::string_view text, char delimiter) {
  std::vector<TableRow> rows;
  RowReader reader(text, delimiter);
  for (TableRow row; reader.next(row);) {
    if (row.cells[0] != "#" && !row.cells[0].starts_with("# ")) rows.push_back(row);
  }
  return rows;
}

}  // namespace

std::vector<std::string> parse_labels(TableFile& file) {
  const std::string_view text = trimmed(file.text);
  const auto lines = label_rows(text, '\n');
  if (lines.empty()) throw BadInput(file.name + ": found no labels; write one a line");
  for (const char delimiter : kDelimiters) {
    const auto rows = label_rows(text, delimiter);
    if (lines.size() == 1 && rows.size() == 1 && rows[0].cells.size() > 1) return rows[0].cells;
    auto names = names_among_numbers(rows, delimiter);
    if (names.empty()) continue;
    if (delimiter == ' ' && !rows[0].starts_quoted) {
      file.warnings.push_back(
          fmt::format("{}:{}: the name is read as {}, without the numbers beside it; put quotes "
                      "around each whole name if they belong to it",
                      file.name, rows[0].line, in_quotes(names[0])));
    }
    return names;
  }
  Cells labels;
  for (const auto& line : lines) labels.push_back(line.cells[0]);
  return labels;
}

}  // namespace espalier::experiments::reading
