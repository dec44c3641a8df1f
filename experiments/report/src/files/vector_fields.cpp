#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "files/recording_reader.hpp"

namespace espalier::results {

PageJson read_vector_fields(const std::filesystem::path& file) {
  static constexpr std::array kNames{"x_mm",     "y_mm",     "wiring_x",   "wiring_y",
                                     "weight_x", "weight_y", "activity_x", "activity_y"};
  constexpr std::size_t kMostMoments = 24, kMostCells = 400;
  constexpr int kDigits = 4;
  struct Moment {
    double time_s = 0;
    std::array<std::vector<double>, kNames.size()> columns;
  };

  std::vector<Moment> moments;
  for (reporting::RecordingReader reader(file); reader.next(1 + kNames.size());) {
    std::array<double, 1 + kNames.size()> row{};
    for (std::size_t c = 0; c < row.size(); ++c) row[c] = reader.number<double>(c).value_or(NAN);
    if (!std::all_of(row.begin(), row.end(), [](double x) { return std::isfinite(x); })) continue;
    if (moments.empty() || moments.back().time_s != row[0]) {
      if (moments.size() == kMostMoments) moments.erase(moments.begin() + 1);
      moments.push_back({row[0]});
    }
    auto& columns = moments.back().columns;
    if (columns[0].size() == kMostCells) continue;
    for (std::size_t c = 0; c < columns.size(); ++c) columns[c].push_back(row[1 + c]);
  }

  PageJson fields = PageJson::array();
  for (const auto& moment : moments) {
    // A run that was cut short may have written only a part of its last grid.
    if (moment.columns[0].size() < moments.front().columns[0].size()) continue;
    PageJson field{{"time_s", moment.time_s}};
    for (std::size_t c = 0; c < kNames.size(); ++c) {
      field[kNames[c]] = page_numbers(moment.columns[c], c < 2 ? 2 * kDigits : kDigits);
    }
    fields.push_back(std::move(field));
  }
  return fields;
}

}  // namespace espalier::results
