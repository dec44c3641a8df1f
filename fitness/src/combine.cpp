#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "espalier/fitness/objective.hpp"

namespace espalier::fitness {

double combine(Combine how, std::span<const double> costs, std::span<const double> weights) {
  if (costs.size() != weights.size()) throw std::invalid_argument("each cost needs one weight");
  constexpr double kSmallestCost = 0.01;
  double fitness = 0;
  for (std::size_t i = 0; i < costs.size(); ++i) {
    if (std::isnan(costs[i])) return costs[i];
    if (how == Combine::inverse) {
      // The second term keeps negative costs in their order, where the first is level.
      fitness +=
          weights[i] / std::max(costs[i], kSmallestCost) - weights[i] * std::min(costs[i], 0.0);
    } else {
      fitness += -weights[i] * costs[i];
    }
  }
  return fitness;
}

}  // namespace espalier::fitness
