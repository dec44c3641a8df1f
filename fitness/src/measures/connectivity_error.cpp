// The mean difference between each projection's share of the grown synapses and its share of a
// given matrix, in percentage points.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "measure.hpp"

namespace espalier::fitness {
namespace {

double matrix_total(const std::vector<std::vector<double>>& matrix) {
  double total = 0;
  for (const auto& row : matrix) total = std::accumulate(row.begin(), row.end(), total);
  return total;
}

class ConnectivityError : public MeanOverRows {
 public:
  using MeanOverRows::MeanOverRows;

  void add_row(const Row& row) override {
    const std::size_t size = scope().populations.size();
    std::vector<std::size_t> place(row.populations.size(), size);
    for (std::size_t i = 0; i < size; ++i) place[scope().populations[i]] = i;
    auto grown = scope().objective.matrix;
    for (auto& onto : grown) std::fill(onto.begin(), onto.end(), 0);
    for (const auto& projection : row.projections) {
      const auto to = place[projection.to], from = place[projection.from];
      if (to < size && from < size) grown[to][from] += projection.synapses;
    }
    count(100 * distance(grown, scope().objective.matrix), size * size);
  }

 private:
  static double distance(const std::vector<std::vector<double>>& grown,
                         const std::vector<std::vector<double>>& wanted) {
    const double grown_total = matrix_total(grown), wanted_total = matrix_total(wanted);
    // The worst that shares can differ by, or a search would learn to grow nothing.
    if (grown_total == 0) return 2;
    double sum = 0;
    for (std::size_t to = 0; to < grown.size(); ++to) {
      for (std::size_t from = 0; from < grown.size(); ++from) {
        sum += std::abs(grown[to][from] / grown_total - wanted[to][from] / wanted_total);
      }
    }
    return sum;
  }
};

void check_matrix(const Scope& scope, double /*window_s*/, std::vector<Problem>& problems) {
  const auto& matrix = scope.objective.matrix;
  const std::size_t size = scope.populations.size();
  const auto refuse = [&](const std::string& found) {
    problems.push_back({"matrix", fmt::format("{}; give {} rows of {} synapse counts or shares, a "
                                              "row for each target and a column for each source",
                                              found, size, size)});
  };
  if (matrix.size() != size) return refuse(fmt::format("has {} rows", matrix.size()));
  for (std::size_t row = 0; row < size; ++row) {
    if (matrix[row].size() != size) {
      return refuse(fmt::format("row {} has {} numbers", row + 1, matrix[row].size()));
    }
    const double least = *std::min_element(matrix[row].begin(), matrix[row].end());
    if (least < 0) return refuse(fmt::format("row {} holds {}", row + 1, least));
  }
  const double total = matrix_total(matrix);
  if (!(total > 0) || !std::isfinite(total)) refuse(fmt::format("adds up to {}", total));
}

}  // namespace

MeasureKind connectivity_error_measure() {
  const Key matrix =
      Key("matrix",
          "The wanted counts or shares: a [table](spec-files.md#matrices), or a list of rows.")
          .as("matrix")
          .by_default("required");
  const Key rows = Key("rows", "What its rows stand for.")
                       .as("choice")
                       .one_of("targets sources")
                       .by_default("`targets`");
  return {.info = {.name = "connectivity_error",
                   .unit = "points",
                   .default_window = 0.1,
                   .needs_rewiring = true},
          .make = make_measure<ConnectivityError>,
          .check = check_matrix,
          .traits = {.keys = {{matrix, &Objective::matrix}, {rows}}}};
}

}  // namespace espalier::fitness
