#pragma once

#include "espalier/simulator/simulation.hpp"

namespace espalier::simulator {

/// How many threads to use, on a machine that other programs share.
///
/// Threads wait for each other in every slice, so one that has lost its core stalls all the others.
/// When a team gets fewer cores than it has threads, a smaller one is tried, and kept for a while
/// if it is quicker. Results do not depend on any of this.
class TeamSize {
 public:
  explicit TeamSize(int most) : most_(most), threads_(most) {}

  int most() const { return most_; }
  int threads() const { return threads_; }
  /// The most slices before the next record(). A new team may stall, which must be noticed soon.
  Step slices_to_record() const { return slices_; }
  /// Of a stretch of steps on threads(). `cpu_s` is the time for which they had a core, summed.
  void record(Step steps, double wall_s, double cpu_s);

 private:
  static constexpr double kShortestHoldS = 0.1;

  void judge(double step_s, double cores);

  int most_, threads_;
  Step slices_ = 1, steps_ = 0;
  double wall_s_ = 0, cpu_s_ = 0;  // Since the last judgement.
  int before_trial_ = 0;           // The larger team, while a smaller one is on trial.
  double step_before_trial_s_ = 0;
  double hold_left_s_ = 0, next_hold_s_ = kShortestHoldS;
};

}  // namespace espalier::simulator
