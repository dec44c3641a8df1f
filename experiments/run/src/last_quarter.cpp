#include "last_quarter.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <utility>

namespace espalier::experiments::simulating {
namespace {

simulator::Step quarter_start(simulator::Step end) { return end - (end + 3) / 4; }

}  // namespace

LastQuarter::LastQuarter(simulator::Step duration_steps, double dt_ms)
    : stops_{quarter_start(duration_steps)} {
  // They go on past the duration, for a later run that extends this one from its snapshot.
  const double last_ms = 2 * static_cast<double>(duration_steps) * dt_ms;
  for (std::int64_t unit_ms = 1; 10.0 * static_cast<double>(unit_ms) < last_ms; unit_ms *= 10) {
    for (int digits = 10; digits < 100; ++digits) {
      const double end_ms = digits * static_cast<double>(unit_ms);
      if (end_ms < last_ms) stops_.push_back(quarter_start(std::llround(end_ms / dt_ms)));
    }
  }
  std::sort(stops_.begin(), stops_.end());
}

simulator::Step LastQuarter::next_stop(simulator::Step now) const {
  const auto next = std::upper_bound(stops_.begin(), stops_.end(), now);
  return next == stops_.end() ? std::numeric_limits<simulator::Step>::max() : *next;
}

void LastQuarter::add(Mark mark) {
  if (!marks_.empty() && marks_.back().step >= mark.step) return;
  const auto earliest = quarter_start(mark.step);
  marks_.push_back(std::move(mark));
  while (marks_.size() > 1 && marks_[1].step <= earliest) marks_.erase(marks_.begin());
}

const Mark& LastQuarter::start(simulator::Step now) const {
  const auto distance = [&](const Mark& mark) {
    return std::pair(mark.step >= now, std::abs(mark.step - quarter_start(now)));
  };
  return *std::min_element(marks_.begin(), marks_.end(),
                           [&](const Mark& a, const Mark& b) { return distance(a) < distance(b); });
}

}  // namespace espalier::experiments::simulating
