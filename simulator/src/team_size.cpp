#include "team_size.hpp"

#include <algorithm>
#include <utility>

namespace espalier::simulator {

void TeamSize::record(Step steps, double wall_s, double cpu_s) {
  constexpr double kWindowS = 0.025;  // Several of the scheduler's turns.
  constexpr double kStallS =
      0.005;  // So much time without a core, for each thread, ends a window early.
  constexpr Step kMostSlices = 128;
  steps_ += steps;
  wall_s_ += wall_s;
  cpu_s_ += cpu_s;
  slices_ = std::min(2 * slices_, kMostSlices);
  const bool stalled = threads_ > 1 && wall_s_ - cpu_s_ / threads_ > kStallS;
  if ((wall_s_ < kWindowS && !stalled) || steps_ == 0) return;
  hold_left_s_ -= wall_s_;
  const int before = threads_;
  judge(wall_s_ / static_cast<double>(steps_), cpu_s_ / wall_s_);
  if (threads_ > before) slices_ = 1;
  steps_ = 0;
  wall_s_ = cpu_s_ = 0;
}

void TeamSize::judge(double step_s, double cores) {
  constexpr double kLongestHoldS = 2, kMissingCores = 0.25;
  const bool short_of_cores = threads_ > 1 && cores < threads_ - kMissingCores;
  if (const int larger = std::exchange(before_trial_, 0); larger > 0) {
    if (step_s > step_before_trial_s_) {
      threads_ = larger;
      hold_left_s_ = 2 * kShortestHoldS;
      return;
    }
    hold_left_s_ = std::exchange(next_hold_s_, std::min(2 * next_hold_s_, kLongestHoldS));
    if (!short_of_cores) return;
  } else if (hold_left_s_ > 0) {
    return;
  } else if (threads_ < most_) {
    threads_ = most_;
    return;
  } else if (!short_of_cores) {
    next_hold_s_ = std::max(kShortestHoldS, 0.7 * next_hold_s_);
    return;
  }
  before_trial_ = threads_;
  step_before_trial_s_ = step_s;
  threads_ = std::clamp(static_cast<int>(cores + kMissingCores), 1, threads_ - 1);
}

}  // namespace espalier::simulator
