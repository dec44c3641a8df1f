// A row for each neuron.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <sstream>

#include "headed_table.hpp"
#include "spec/data_files.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reading {
namespace {

constexpr std::string_view kAxes = "xyz";

/// The power of ten that makes mm of it. The unit may be spelled out.
std::optional<int> mm_exponent(std::string_view unit) {
  static const std::map<std::string_view, int> kUnits{
      {"m", 3},   {"cm", 1}, {"mm", 0},    {"um", -3},   {"µm", -3},    {"μm", -3},
      {"nm", -6}, {"", 3},   {"centi", 1}, {"milli", 0}, {"micro", -3}, {"nano", -6}};
  if (unit.size() > 2 && unit.ends_with('s')) unit.remove_suffix(1);
  if (unit == "micron") return -3;
  const bool spelled = unit.ends_with("meter") || unit.ends_with("metre");
  if (spelled) unit.remove_suffix(5);
  const auto found = kUnits.find(unit);
  if (found == kUnits.end() || spelled == unit.ends_with('m')) return std::nullopt;
  return found->second;
}

bool is_of_image(std::string_view unit) {
  return unit == "px" || unit.starts_with("pixel") || unit.starts_with("voxel");
}

bool heads_axis(const std::string& heading, char axis) {
  return heading.starts_with(axis) && (heading.size() == 1 || mm_exponent(heading.substr(1)));
}

bool heads_image_axis(const std::string& heading, char axis) {
  return heading.starts_with(axis) && is_of_image(std::string_view(heading).substr(1));
}

// Where no heading gives the unit, a title, a comment or another column may.
void warn_of_other_unit(TableFile& file, std::size_t first_data_line) {
  std::istringstream lines{lowercase(file.text)};
  std::size_t number = 0;
  for (std::string line; std::getline(lines, line);) {
    if (++number > first_data_line && !line.starts_with('#') && !line.starts_with('%')) continue;
    std::ranges::replace_if(
        line, [](char c) { return (c < 'a' || c > 'z') && (c & 0x80) == 0; }, ' ');
    std::istringstream words(line);
    for (std::string word; words >> word;) {
      if (!is_of_image(word) && (word.size() < 2 || mm_exponent(word).value_or(0) == 0)) continue;
      file.warnings.push_back(fmt::format(
          "{}:{}: found {}, but the positions are read as mm; give their unit in the headings, as "
          "in x_um or x_mm",
          file.name, number, in_quotes(word)));
      return;
    }
  }
}

// For columns without names, pandas writes ",0,1" above its index, and R "V1" "V2" above its rows'
// names.
void drop_row_names(std::vector<TableRow>& rows) {
  if (rows.size() < 2 || rows[0].cells.size() < 2) return;
  const auto& header = rows[0].cells;
  const bool of_pandas = header[0].empty() && counts_up({header.begin() + 1, header.end()});
  if (!of_pandas && header[header[0].empty() ? 1 : 0] != "V1") return;
  const bool named = header[0].empty() || rows[1].cells.size() > header.size();
  rows.erase(rows.begin());
  for (TableRow& row : rows) {
    if (named && row.cells.size() > 1) row.cells.erase(row.cells.begin());
  }
}

bool starts_with_index(const std::vector<simulator::Point>& points) {
  const auto whole = [](double number) { return number == std::floor(number); };
  bool fractions = false;
  for (std::size_t n = 0; n < points.size(); ++n) {
    if (!whole(points[n][0]) || points[n][0] <= (n > 0 ? points[n - 1][0] : -1)) return false;
    fractions = fractions || !whole(points[n][1]) || !whole(points[n][2]);
  }
  const bool counts = points.size() > 1 && points.back()[0] <= static_cast<double>(points.size());
  return counts || (points.size() > 2 && fractions);
}

std::vector<simulator::Point> positions_without_header(TableFile& file) {
  const char delimiter = guess_delimiter(file.text);
  CellReader reader(file.name, delimiter);
  std::vector<simulator::Point> points;
  std::size_t width = 0;
  auto rows = split_table(file.text, delimiter);
  drop_row_names(rows);
  for (const TableRow& row : rows) {
    if (points.empty() && !cell_number(row.cells[0]) && !cell_number(row.cells.back())) {
      if (delimiter == ' ' || row.cells.size() != rows.back().cells.size()) continue;  // A title.
      reader.fault(row.line, fmt::format("found the heading {}, and no column x_mm; head the "
                                         "columns x_mm, y_mm and maybe z_mm, or x_um and so on",
                                         in_quotes(row.cells[0])));
      break;
    }
    if (points.empty()) {
      width = std::clamp<std::size_t>(row.cells.size(), 2, 3);
      warn_of_other_unit(file, row.line);
    }
    auto& point = points.emplace_back();
    if (row.cells.size() != width) {
      reader.fault(row.line, fmt::format("this row has {} cells; give each row {} coordinates, or "
                                         "add a header with x_mm, y_mm and z_mm",
                                         row.cells.size(), width));
      continue;
    }
    for (std::size_t i = 0; i < width; ++i) {
      point[i] = reader.number(row, i, [&] { return fmt::format("column {}", i + 1); });
    }
  }
  reader.finish();
  if (width == 3 && starts_with_index(points)) {
    file.warnings.push_back(file.name +
                            ": the first column is read as x, but counts up like an index; add the "
                            "header x_mm,y_mm,z_mm, or index,x_mm,y_mm if it is one");
  }
  return points;
}

struct AxisColumn {
  std::size_t axis = 0, column = 0;
  std::optional<int> exponent;  ///< Unset where the heading has no unit.
};

std::vector<AxisColumn> find_axes(HeadedTable& table) {
  std::vector<AxisColumn> axes;
  for (std::size_t axis = 0; axis < kAxes.size(); ++axis) {
    const auto column = table.column(kAxes.substr(axis, 1), [&](const std::string& heading) {
      return heads_axis(heading, kAxes[axis]);
    });
    if (column) {
      axes.push_back(
          {axis, *column, mm_exponent(bare_heading(table.header.cells[*column]).substr(1))});
    } else if (const auto other =
                   table.column(kAxes.substr(axis, 1), [&](const std::string& heading) {
                     return heads_image_axis(heading, kAxes[axis]);
                   })) {
      table.cells.fault(
          table.header.line,
          fmt::format("the unit of the column {} is no length; convert it, and head it {}_mm",
                      in_quotes(table.header.cells[*other]), kAxes[axis]));
    } else if (axis == 1) {
      table.cells.fault(table.header.line, "found no column y_mm; add it");
    }
  }
  const auto converted = [](const AxisColumn& each) { return each.exponent.value_or(0) != 0; };
  for (const auto& each : axes) {
    if (each.exponent || std::ranges::none_of(axes, converted)) continue;
    table.cells.fault(table.header.line,
                      fmt::format("the column {} has no unit, and another is not in mm; give each "
                                  "its unit, as in x_um",
                                  in_quotes(table.header.cells[each.column])));
  }
  table.cells.finish();
  return axes;
}

}  // namespace

std::vector<simulator::Point> parse_positions(TableFile& file) {
  auto table = HeadedTable::find(
      file,
      [](const std::string& heading) {
        return heads_axis(heading, 'x') || heads_image_axis(heading, 'x');
      },
      [](const std::string& heading) {
        return std::ranges::any_of(kAxes, [&](char axis) { return heads_axis(heading, axis); });
      });
  if (!table) return positions_without_header(file);
  const auto axes = find_axes(*table);
  std::vector<simulator::Point> points;
  for (TableRow row; table->next(row);) {
    if (points.empty() && !axes[0].exponent) warn_of_other_unit(file, row.line);
    auto& point = points.emplace_back();
    for (const AxisColumn& each : axes) {
      const double number = table->cells.number(
          row, each.column, [&] { return fmt::format("{}_mm", kAxes[each.axis]); });
      // Dividing rounds once, so that 1250 um are exactly 1.25 mm.
      const double factor = std::pow(10, std::abs(each.exponent.value_or(0)));
      point[each.axis] = each.exponent < 0 ? number / factor : number * factor;
    }
  }
  table->cells.finish();
  return points;
}

}  // namespace espalier::experiments::reading
