#include "espalier/optimizers/space.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace espalier::optimizers {

std::optional<std::string> find_fault(const Variable& variable) {
  const bool log = variable.scale == Scale::log, bounded = variable.min && variable.max;
  // Squares of differences must stay finite.
  constexpr double kLargest = 1e150;
  for (const auto& [key, value] :
       {std::pair{"min", variable.min}, std::pair{"max", variable.max},
        std::pair{"start", variable.start}, std::pair{"step", variable.step}}) {
    if (value && !(std::abs(*value) <= kLargest)) {
      return fmt::format("{} is {}; it must be between {} and {}", key, *value, -kLargest,
                         kLargest);
    }
  }
  if (bounded && *variable.min >= *variable.max) {
    return fmt::format("min is {} and max is {}; min must be below max", *variable.min,
                       *variable.max);
  }
  if (!bounded && !variable.step) {
    return R"(give both "min" and "max", or a "step" for a search without bounds)";
  }
  if (!bounded && !variable.start) return "a search without both bounds needs a starting value";
  if (variable.step && *variable.step <= (log ? 1 : 0)) {
    return fmt::format("step is {}; it must be {}", *variable.step,
                       log ? "a factor above 1 on a log scale" : "above 0");
  }
  if (log) {
    // A start below the lower bound is moved up to it.
    for (const auto& [key, value] :
         {std::pair{"min", variable.min}, std::pair{"max", variable.max},
          std::pair{"the starting value", variable.min ? variable.min : variable.start}}) {
      if (value && *value <= 0) {
        return fmt::format("{} is {}; on a log scale it must be above 0", key, *value);
      }
    }
  }
  if (variable.integer && variable.max && (variable.min || log)) {
    const double min = variable.min.value_or(1);
    if (std::ceil(min) > std::floor(*variable.max)) {
      return fmt::format("no whole number lies between {} and {}; widen the bounds", min,
                         *variable.max);
    }
  }
  return std::nullopt;
}

}  // namespace espalier::optimizers
