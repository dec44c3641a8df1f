// Counts spikes over the last quarter of a run, in bounded memory and wherever the run may end.
#pragma once

#include <vector>

#include "tally.hpp"

namespace espalier::experiments::simulating {

/// Keeps the totals at three quarters of the planned duration, and of every time that has two
/// significant digits. A run that stops at any other time gets the nearest of those, which makes
/// its window 22% to 28% of its length.
class LastQuarter {
 public:
  LastQuarter(simulator::Step duration_steps, double dt_ms);

  /// The first step after `now` at which add() wants a mark.
  simulator::Step next_stop(simulator::Step now) const;
  bool is_due(simulator::Step now) const { return next_stop(now - 1) == now; }
  /// In the order of time.
  void add(Mark mark);
  /// Where the count starts, for a run that stands at `now`. Needs a mark.
  const Mark& start(simulator::Step now) const;
  const std::vector<Mark>& marks() const { return marks_; }

 private:
  std::vector<simulator::Step> stops_;
  std::vector<Mark> marks_;
};

}  // namespace espalier::experiments::simulating
