// How far to advance between two looks at the cancel flag. It follows the clock, which is safe
// because a simulation's course does not depend on where it pauses.
#pragma once

#include <algorithm>

#include "espalier/simulator/simulation.hpp"

namespace espalier::experiments::simulating {

class SlicePacer {
 public:
  /// The end of the slice that `now` is in.
  simulator::Step next_stop(simulator::Step now) const { return now - now % steps_ + steps_; }

  /// Slices take a few milliseconds, so that even a network that suddenly runs away a hundred
  /// times slower answers in time. Short ones waste the kernels' blocking, and need a better
  /// reason.
  void learn(simulator::Step steps, double wall_s) {
    if (wall_s > (steps_ > kEfficientSteps ? 4e-3 : 5e-2)) {
      steps_ = std::max(kFewestSteps, steps_ / 2);
    } else if (steps == steps_ && wall_s < (steps_ < kEfficientSteps ? 2e-2 : 1.5e-3)) {
      steps_ = std::min(kMostSteps, steps_ * 2);
    }
  }

 private:
  static constexpr simulator::Step kFewestSteps = 15, kEfficientSteps = 240, kMostSteps = 15 << 12;
  simulator::Step steps_ = kFewestSteps;
};

}  // namespace espalier::experiments::simulating
