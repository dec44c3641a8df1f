// Splits a row of a table, whether we wrote it or a user did.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace espalier::results {

/// Takes one cell and its delimiter off the front of the row, and returns the cell as it is
/// written. A space stands for any run of spaces and tabs.
inline std::string_view take_cell(std::string_view& row, char delimiter) {
  while (!row.empty() && (row[0] == ' ' || (row[0] == '\t' && delimiter != '\t')))
    row.remove_prefix(1);
  std::size_t end = 0;
  // Two quotes in a row close the text and open it again.
  while (end < row.size() && row[end] == '"')
    end = std::min(row.find('"', end + 1), row.size() - 1) + 1;
  while (end < row.size() && row[end] != delimiter && (delimiter != ' ' || row[end] != '\t')) ++end;
  const std::string_view cell = row.substr(0, end);
  row.remove_prefix(std::min(end + 1, row.size()));
  return cell;
}

/// A line break between the quotes reads as a space.
inline std::string unquoted(std::string_view cell) {
  if (!cell.starts_with('"')) return std::string(cell);
  std::string text;
  std::size_t at = 1;
  for (; at < cell.size(); ++at) {
    if (cell[at] == '"' && cell.substr(++at, 1) != "\"") break;
    text += cell[at] == '\n' ? ' ' : cell[at];
  }
  return text += cell.substr(at);
}

}  // namespace espalier::results
