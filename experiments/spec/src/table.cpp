#include "spec/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "espalier/experiments/spec_error.hpp"
#include "results/cells.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reading {
namespace {

// Where the first row ends. A line break inside quotes belongs to its cell, if those quotes are
// closed as a cell's are: a stray one must not swallow the rows below it.
std::size_t row_length(std::string_view text, char delimiter) {
  std::size_t end = std::min(text.find('\n'), text.size());
  for (std::size_t open = 0; (open = text.substr(0, end).find('"', open)) != text.npos;) {
    if (open > 0 && text[open - 1] != delimiter) {
      ++open;
      continue;
    }
    std::size_t close = text.find('"', open + 1);
    while (close != text.npos && text.substr(close, 2) == "\"\"") close = text.find('"', close + 2);
    if (close == text.npos) break;
    open = close + 1;
    if (close < end) continue;
    if (open < text.size() && text[open] != delimiter && text[open] != '\n') break;
    end = std::min(text.find('\n', open), text.size());
  }
  return end;
}

// As "1,234" could.
bool could_hold_thousands(std::string_view cell) {
  if (cell.starts_with('-')) cell.remove_prefix(1);
  const std::size_t comma = cell.find(',');
  return comma >= 1 && comma <= 3 && cell[0] != '0' && cell.size() == comma + 4;
}

}  // namespace

bool is_comment(const TableRow& row) {
  const std::string& first = row.cells[0];
  return first.starts_with('#') || first.starts_with('%') || first.starts_with("sep=");
}

bool counts_up(const std::vector<std::string>& cells) {
  const double first = cells.empty() ? -1 : cell_number(cells[0]).value_or(-1);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (cell_number(cells[i]) != first + static_cast<double>(i)) return false;
  }
  return first == 0 || first == 1;
}

bool RowReader::next(TableRow& row) {
  row.cells.clear();
  while (row.cells.empty() && !rest_.empty()) {
    std::string_view line = rest_.substr(0, row_length(rest_, delimiter_));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    row.line = ++line_;
    line_ += std::count(line.begin(), line.end(), '\n');
    if (line.starts_with("```")) continue;  // Pasted from Markdown.
    row.starts_quoted = line.starts_with('"');
    while (!line.empty())
      row.cells.emplace_back(trimmed(results::unquoted(results::take_cell(line, delimiter_))));
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
  }
  return !row.cells.empty();
}

char guess_delimiter(std::string_view text) {
  constexpr int kRowsTried = 50;
  char best = ',';
  std::pair<int, int> best_score{0, std::numeric_limits<int>::min()};
  for (const char delimiter : kDelimiters) {
    RowReader reader(text.substr(0, 1'000'000), delimiter);
    TableRow row;
    int numbers = 0, others = 0;
    for (int tried = 0; tried < kRowsTried && reader.next(row); ++tried) {
      if (is_comment(row)) continue;
      int found = 0, filled = 0;
      for (const auto& cell : row.cells) {
        found += cell_number(cell).has_value();
        filled += !cell.empty();
      }
      numbers += found;
      if (found > 0) others += filled - found;  // Titles and headers say nothing.
    }
    const std::pair score{numbers > 0 ? 1 : 0, 2 * numbers - others};
    if (score > best_score) best_score = score, best = delimiter;
  }
  return best;
}

std::vector<TableRow> split_table(std::string_view text, char delimiter) {
  std::vector<TableRow> rows;
  std::vector<bool> filled;
  RowReader reader(text, delimiter);
  for (TableRow row; reader.next(row);) {
    if (is_comment(row)) continue;
    filled.resize(std::max(filled.size(), row.cells.size()));
    // A title in a cell of its own may stand to the left of the table.
    if (row.cells.size() > 1 || cell_number(row.cells[0])) {
      for (std::size_t i = 0; i < row.cells.size(); ++i) {
        if (!row.cells[i].empty()) filled[i] = true;
      }
    }
    rows.push_back(row);
  }
  for (TableRow& row : rows) {
    if (row.cells.size() == 1) continue;
    std::vector<std::string> kept;
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      if (filled[i]) kept.push_back(std::move(row.cells[i]));
    }
    row.cells = std::move(kept);
  }
  return rows;
}

std::optional<double> cell_number(std::string_view cell) {
  const std::size_t comma = cell.find(',');
  if (comma == cell.npos) return parse_number(cell);
  if (comma == 0 || comma + 1 == cell.size()) return std::nullopt;
  std::string with_point(cell);
  with_point[comma] = '.';
  return parse_number(with_point);
}

std::optional<double> CellReader::read(std::string_view cell, std::size_t line) {
  const auto value = cell_number(cell);
  if (!value) return value;
  if (cell.find(',') != cell.npos) {
    if (!comma_) comma_ = {line, std::string(cell)};
    comma_is_decimal_ = comma_is_decimal_ || delimiter_ == ';' || !could_hold_thousands(cell);
  } else if (!point_ && cell.find('.') != cell.npos) {
    point_ = {line, std::string(cell)};
  }
  return value;
}

void CellReader::not_a_number(std::size_t line, const std::string& where, std::string_view cell) {
  fault(line, cell.empty() ? where + " is empty; write a number, even if it is 0"
                           : fmt::format("{} holds {}; write a finite number, without a unit or "
                                         "a thousands separator",
                                         where, in_quotes(cell)));
}

void CellReader::fault(std::size_t line, const std::string& message) {
  constexpr std::size_t kMostFaults = 10;
  if (faults_.size() == kMostFaults) {
    faults_.push_back(file_name_ + ": there are more faults");
    throw BadInput(faults_);
  }
  faults_.push_back(fmt::format("{}:{}: {}", file_name_, line, message));
}

void CellReader::finish() {
  if (comma_ && point_) {
    fault(comma_->line,
          fmt::format("{} has a comma, but {} in line {} has a point; use one "
                      "decimal mark, and no thousands separator",
                      in_quotes(comma_->cell), in_quotes(point_->cell), point_->line));
  } else if (comma_ && !comma_is_decimal_) {
    fault(comma_->line, fmt::format("the comma of {} may mark decimals or thousands; write a "
                                    "decimal point, and no thousands separator",
                                    in_quotes(comma_->cell)));
  }
  if (!faults_.empty()) throw BadInput(faults_);
}

}  // namespace espalier::experiments::reading
