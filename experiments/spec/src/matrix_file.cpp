#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "espalier/experiments/spec_error.hpp"
#include "matrix_formats.hpp"
#include "spec/data_files.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reading {
namespace {

using Cells = std::vector<std::string>;

std::size_t numbers_in(const TableRow& row) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](const std::string& cell) { return cell_number(cell).has_value(); });
}

bool starts_with_number(const TableRow& row) { return cell_number(row.cells[0]).has_value(); }

// Of a row or a column that stands beside a square. Of two cells, "0,1" is as likely to be data.
bool could_label(const Cells& cells) {
  const auto is_name = [](const std::string& cell) {
    const Names no_number{"", "na", "nan", "n/a", "inf", "-inf", "null", "-"};
    return !cell_number(cell) && std::ranges::count(no_number, lowercase(cell)) == 0;
  };
  return std::ranges::any_of(cells, is_name) || (cells.size() > 2 && counts_up(cells));
}

struct MatrixLayout {
  std::vector<TableRow> body;
  TableRow header;  ///< The row above the body, which may be a title.
  std::size_t width = 0;
  bool row_labels = false;
};

// Tells the numbers from the titles, labels and notes around them.
MatrixLayout find_layout(std::vector<TableRow> rows, char delimiter) {
  MatrixLayout layout;
  while (!rows.empty() && numbers_in(rows.back()) == 0) rows.pop_back();
  std::map<std::size_t, std::size_t> widths;
  std::size_t numeric = 0, labelled = 0;
  for (const TableRow& row : rows) {
    if (2 * numbers_in(row) < row.cells.size()) continue;
    ++numeric;
    labelled += !starts_with_number(row) && !row.cells[0].empty();
    ++widths[row.cells.size()];
  }
  for (const auto& [width, count] : widths) {
    if (layout.width == 0 || count >= widths.at(layout.width)) layout.width = width;
  }
  layout.row_labels = 2 * labelled > numeric;

  // A title may end in a number, and look like a short row. It is one if the square is whole
  // without it.
  const bool whole = widths[layout.width] + (layout.row_labels ? 1 : 0) >= layout.width;
  const auto numbered_title = [&](const TableRow& row) {
    return whole && numbers_in(row) > 0 && !starts_with_number(row) && !row.cells[0].empty() &&
           (row.cells.size() + 1 < layout.width ||
            (delimiter == ' ' && !layout.row_labels && 2 * numbers_in(row) < row.cells.size()));
  };
  const auto above_body = [&](const TableRow& row) {
    if (numbers_in(row) == 0 || numbered_title(row)) return true;
    if (starts_with_number(row) && 2 * numbers_in(row) >= row.cells.size()) return false;
    return row.cells.size() != layout.width && numbers_in(row) + 1 < layout.width &&
           (!layout.row_labels || numbers_in(row) + 1 < row.cells.size());
  };
  auto first = std::find_if_not(rows.begin(), rows.end(), above_body);
  if (first != rows.begin() && !numbered_title(first[-1])) layout.header = first[-1];
  if (first == rows.end()) return layout;

  // Labels can be numbers too. The shape then tells, with the corner or the order of the labels.
  const std::size_t height = rows.end() - first;
  const auto first_column = [&](std::size_t skipped) {
    Cells cells;
    for (auto row = first + skipped; row != rows.end(); ++row) cells.push_back(row->cells[0]);
    return cells;
  };
  const Cells after_corner(first->cells.begin() + 1, first->cells.end());
  const bool after_a_corner = height > 1 && !starts_with_number(*first);
  if (height == layout.width &&
      ((after_a_corner && (after_corner == first_column(1) || counts_up(after_corner))) ||
       first->cells == first_column(1))) {
    layout.header = *first++;
    layout.row_labels = true;
  } else if (height == first->cells.size() + 1 && could_label(first->cells)) {
    layout.header = *first++;
  }
  if (static_cast<std::size_t>(rows.end() - first) + 1 == layout.width &&
      could_label(first_column(0))) {
    layout.row_labels = true;
  }
  layout.body.assign(std::make_move_iterator(first), std::make_move_iterator(rows.end()));
  return layout;
}

// Labels may stand in any column, and notes beside them. Where the columns of numbers make a
// square, this keeps those and, before them, the labels: the text that the header has too.
void move_labels_first(MatrixLayout& layout) {
  auto& body = layout.body;
  const auto all_rows = [&](const auto& holds) {
    return std::all_of(body.begin(), body.end(), holds);
  };
  if (!all_rows([&](const TableRow& row) { return row.cells.size() == layout.width; })) return;
  const Cells& header = layout.header.cells;
  std::vector<std::size_t> kept;
  std::optional<std::size_t> labels;
  for (std::size_t i = 0; i < layout.width; ++i) {
    if (!all_rows([&](const TableRow& row) { return !cell_number(row.cells[i]); })) {
      kept.push_back(i);
    } else if (!labels || std::count(header.begin(), header.end(), body[0].cells[i]) > 0) {
      labels = i;
    }
  }
  if (!labels || kept.size() != body.size()) return;
  kept.insert(kept.begin(), *labels);
  const auto rearrange = [&](TableRow& row) {
    if (row.cells.size() != layout.width) return;
    Cells cells;
    for (const auto column : kept) cells.push_back(std::move(row.cells[column]));
    row.cells = std::move(cells);
  };
  std::for_each(body.begin(), body.end(), rearrange);
  rearrange(layout.header);
  layout.width = kept.size();
  layout.row_labels = true;
}

Cells column_labels(const MatrixLayout& layout, char delimiter, CellReader& reader) {
  Cells labels = layout.header.cells;
  const std::size_t size = layout.body.size();
  if (layout.row_labels && labels.size() == size + 1) labels.erase(labels.begin());
  if (labels.size() == size) return labels;
  if (delimiter != ' ' && labels.size() > std::max<std::size_t>(3, size / 2)) {
    reader.fault(
        layout.header.line,
        fmt::format("there are {} labels for {} columns; give one each", labels.size(), size));
  }
  return {};
}

// Columns may be in another order than the rows. Labels that share nothing are two spellings.
void align_columns(Matrix& matrix, const Cells& columns, std::size_t line, CellReader& reader) {
  std::map<std::string_view, std::size_t> column_of;
  for (std::size_t i = 0; i < columns.size(); ++i) column_of[columns[i]] = i;
  const auto has_column = [&](const std::string& label) { return column_of.contains(label); };
  if (std::none_of(matrix.labels.begin(), matrix.labels.end(), has_column)) return;
  const auto lone = std::find_if_not(matrix.labels.begin(), matrix.labels.end(), has_column);
  if (lone != matrix.labels.end()) {
    reader.fault(line, fmt::format("row {} is labelled {}, but no column is; use the same labels",
                                   lone - matrix.labels.begin() + 1, in_quotes(*lone)));
    return;
  }
  for (auto& row : matrix.rows) {
    const auto as_written = row;
    for (std::size_t i = 0; i < row.size(); ++i) row[i] = as_written[column_of[matrix.labels[i]]];
  }
}

// An atlas numbers its regions, and NumPy can save those numbers only as a row and a column more.
bool starts_with_region_numbers(const Matrix& matrix) {
  const auto& rows = matrix.rows;
  const auto whole = [](double number) { return number == std::floor(number); };
  if (!matrix.labels.empty() || rows.size() < 3) return false;
  std::set<double> numbers;
  double largest = 0;
  bool like_counts = true;  // A symmetric matrix also begins with the same row and column.
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (rows[0][i] != rows[i][0] || !whole(rows[0][i]) || !numbers.insert(rows[0][i]).second)
      return false;
    for (std::size_t j = 1; j < rows.size(); ++j) {
      largest = std::max(largest, rows[i][j]);
      like_counts = like_counts && rows[i][j] == rows[j][i] && whole(rows[i][j]);
    }
  }
  return !like_counts || *numbers.begin() > largest ||
         (rows.size() > 3 && std::is_sorted(rows[0].begin() + 1, rows[0].end()));
}

// For rows that make no matrix.
bool could_list_edges(const std::vector<TableRow>& rows) {
  const auto is_edge = [](const TableRow& row) {
    if (row.cells.size() < 2 || row.cells.size() > 4) return false;
    return (parse_whole(row.cells[0]) && parse_whole(row.cells[1])) ||
           (!cell_number(row.cells[0]) && !cell_number(row.cells[1]));
  };
  return rows.size() > 1 && std::ranges::all_of(rows, is_edge) &&
         (rows.size() > 4 || !starts_with_number(rows.back()));
}

Matrix matrix_of(std::vector<TableRow> rows, char delimiter, const std::string& file_name) {
  MatrixLayout layout = find_layout(std::move(rows), delimiter);
  if (!layout.body.empty()) move_labels_first(layout);
  const std::size_t skipped = layout.row_labels ? 1 : 0;
  if (layout.body.empty() || layout.width <= skipped) {
    throw BadInput(file_name + ": found no rows of numbers; save the matrix as CSV text");
  }
  const std::size_t size = layout.width - skipped;
  CellReader reader(file_name, delimiter);
  Matrix matrix;
  for (const TableRow& row : layout.body) {
    auto& numbers = matrix.rows.emplace_back();
    if (layout.row_labels) matrix.labels.push_back(row.cells[0]);
    const auto row_name = [&] {
      return fmt::format("row {}{}", matrix.rows.size(),
                         layout.row_labels ? " (" + in_quotes(row.cells[0]) + ")" : "");
    };
    if (const std::size_t found = row.cells.size() - skipped; found != size) {
      reader.fault(row.line,
                   fmt::format("{} has {} numbers where the others have {}: column {} is {}",
                               row_name(), found, size, std::min(found, size) + 1,
                               found < size ? "missing" : "one too many"));
      continue;
    }
    for (std::size_t i = 0; i < size; ++i) {
      numbers.push_back(reader.number(
          row, i + skipped, [&] { return fmt::format("{}, column {}", row_name(), i + 1); }));
    }
  }
  if (const std::size_t height = layout.body.size(); height != size) {
    reader.fault(layout.body[std::min(size, height - 1)].line,
                 fmt::format("the matrix has {} rows and {} columns, but must be square: {} {} has "
                             "no {}",
                             height, size, height > size ? "row" : "column",
                             std::min(height, size) + 1, height > size ? "column" : "row"));
  }
  reader.finish();

  const Cells columns = column_labels(layout, delimiter, reader);
  if (matrix.labels.empty() || (counts_up(matrix.labels) && !columns.empty())) {
    matrix.labels = columns;
  }
  align_columns(matrix, columns, layout.header.line, reader);
  if (counts_up(matrix.labels)) matrix.labels.clear();
  reader.finish();
  return matrix;
}

}  // namespace

Matrix parse_matrix(TableFile& file) { return parse_text_matrix(file, {}); }

Matrix parse_text_matrix(TableFile& file, const EdgeOptions& options) {
  // A few edges can make a square, and a square's labels can be "pre" and "post".
  const EdgeSigns signs = signs_of_edges(file, options);
  if (signs == EdgeSigns::certain) return parse_edge_list(file, options);
  const char delimiter = guess_delimiter(file.text);
  Matrix matrix;
  try {
    matrix = matrix_of(split_table(file.text, delimiter), delimiter, file.name);
  } catch (const BadInput& fault) {
    if (signs == EdgeSigns::unless_square) return parse_edge_list(file, options);
    if (!could_list_edges(split_table(file.text, delimiter))) throw;
    throw BadInput(Cells{file.name + ": if this is a list of edges, give it the header "
                                     "source,target,weight; as a matrix, it has this fault:",
                         fault.messages[0]});
  }
  if (starts_with_region_numbers(matrix)) {
    file.warnings.push_back(fmt::format(
        "{}: the first row and column are read as entries, but look like the numbers of {} "
        "regions ({}, {}, ...); if they are labels, empty the first cell",
        file.name, matrix.rows.size() - 1, matrix.rows[0][1], matrix.rows[0][2]));
  }
  return matrix;
}

}  // namespace espalier::experiments::reading
