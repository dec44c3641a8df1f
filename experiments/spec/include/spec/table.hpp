// Rows and cells of CSV files, as spreadsheets and scripts write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace espalier::experiments::reading {

/// A space stands for any run of spaces and tabs.
inline constexpr std::string_view kDelimiters = "\t;,| ";

struct TableFile {
  std::string_view text;  ///< Decoded.
  std::string name;
  std::vector<std::string> warnings;  ///< Where it is read one way, and may be meant in another.
};

struct TableRow {
  std::size_t line = 0;
  std::vector<std::string> cells;  ///< Unquoted and trimmed, without empty ones at the end.
  bool starts_quoted = false;
};

/// Goes through the rows of decoded text, past blank ones.
class RowReader {
 public:
  RowReader(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}
  bool next(TableRow& row);

 private:
  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 0;
};

/// The delimiter that makes the most numbers of the text.
char guess_delimiter(std::string_view text);

/// All rows but comments, without the columns that are empty throughout.
std::vector<TableRow> split_table(std::string_view text, char delimiter);

/// With a decimal point or a decimal comma.
std::optional<double> cell_number(std::string_view cell);

/// From 0 or 1, as pandas and R number rows and columns.
bool counts_up(const std::vector<std::string>& cells);
bool is_comment(const TableRow& row);

/// Reads the numbers of one file, and collects its faults.
class CellReader {
 public:
  CellReader(std::string file_name, char delimiter)
      : file_name_(std::move(file_name)), delimiter_(delimiter) {}

  /// 0 after a fault. `where` names the cell in a message, and is only called then.
  template <class Where>
  double number(const TableRow& row, std::size_t column, const Where& where) {
    const std::string_view cell =
        column < row.cells.size() ? row.cells[column] : std::string_view();
    if (const auto value = read(cell, row.line)) return *value;
    not_a_number(row.line, where(), cell);
    return 0;
  }

  /// Throws BadInput once there are many.
  void fault(std::size_t line, const std::string& message);
  /// Throws BadInput if there were faults, or if commas may separate thousands.
  void finish();

 private:
  struct Example {
    std::size_t line = 0;
    std::string cell;
  };
  std::optional<double> read(std::string_view cell, std::size_t line);
  void not_a_number(std::size_t line, const std::string& where, std::string_view cell);

  std::string file_name_;
  char delimiter_;
  std::vector<std::string> faults_;
  std::optional<Example> point_, comma_;
  bool comma_is_decimal_ = false;
};

}  // namespace espalier::experiments::reading
