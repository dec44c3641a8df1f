// The time bins in which measures count spikes.
#pragma once

#include <fmt/format.h>

#include <algorithm>

#include "measure.hpp"

namespace espalier::fitness {

inline MeasureKey bin_key(std::string_view default_ms) {
  return {Key("bin_ms", "The length of a bin, in which spikes are counted.").by_default(default_ms),
          &Objective::bin_ms};
}

/// Bins are a whole number of steps. Bin 0 holds the window's steps from 1 to this number.
inline std::int64_t steps_per_bin(const Scope& scope, double default_ms) {
  return std::max<std::int64_t>(1,
                                steps_in(scope.objective.bin_ms.value_or(default_ms), scope.dt_ms));
}

inline bool check_bin(const Scope& scope, std::vector<Problem>& problems) {
  const double bin_ms = scope.objective.bin_ms.value_or(scope.dt_ms);
  if (bin_ms >= scope.dt_ms) return true;
  problems.push_back(
      {"bin_ms", fmt::format("is {}; it must be at least the step, {} ms", bin_ms, scope.dt_ms)});
  return false;
}

}  // namespace espalier::fitness
