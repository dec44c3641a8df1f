// Kuramoto's order parameter R = |Σ exp(iφ)| / N. A neuron's phase φ grows evenly from 0 to 2π
// between two of its spikes. R is 1 if all are in phase, and near √(π / 4N) for independent ones.
//
// A phase is known only once its interval has ended. So the sums of the moments in the last
// `segment_s` wait in a ring, and a longer interval gives no phase. At the window's two ends only
// short intervals could be known, which would bias R: one segment is left out at each.
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "measure.hpp"
#include "measures/bins.hpp"

namespace espalier::fitness {
namespace {

constexpr double kPhaseBinMs = 5;

std::int64_t longest_interval_steps(const Scope& scope) {
  return steps_in(1000 * scope.objective.segment_s.value_or(1), scope.dt_ms);
}

class OrderParameter : public Measure {
 public:
  using Measure::Measure;

  void add_spike(std::int64_t step, std::size_t neuron) override {
    const auto last = static_cast<std::int64_t>(std::exchange(last_step_[neuron], step));
    if (last == 0 || last >= step || step - last > longest_) return;
    const std::int64_t first = moment_from(std::max(last, longest_)), end = moment_from(step);
    const double radians_per_step = 2 * std::numbers::pi / (step - last);
    const auto turn = std::polar(1.0, radians_per_step * bin_steps_);
    auto phasor = std::polar(1.0, radians_per_step * (first * bin_steps_ - last));
    std::size_t slot = first % slots_;
    for (std::int64_t moment = first; moment < end; ++moment, phasor *= turn) {
      if (moments_[slot] != moment) reuse(slot, moment);
      // Saved numbers must not be negative.
      cosines_[slot] += std::max(0.0, 1 + phasor.real());
      sines_[slot] += std::max(0.0, 1 + phasor.imag());
      ++counts_[slot];
      if (++slot == slots_) slot = 0;
    }
  }

  double value(std::int64_t steps) const override {
    double length = closed_length_, phases = closed_phases_;
    for (std::size_t slot = 0; slot < slots_; ++slot) {
      if (moments_[slot] * bin_steps_ > steps - longest_) continue;
      length += length_of(slot);
      phases += counts_[slot];
    }
    return phases > 0 ? length / phases : kUndefined;
  }

  std::vector<std::span<double>> state() override {
    return {last_step_,          moments_,           cosines_, sines_, counts_,
            one(closed_length_), one(closed_phases_)};
  }

 private:
  std::int64_t moment_from(std::int64_t step) const { return (step + bin_steps_ - 1) / bin_steps_; }
  double length_of(std::size_t slot) const {
    return std::hypot(cosines_[slot] - counts_[slot], sines_[slot] - counts_[slot]);
  }
  void reuse(std::size_t slot, std::int64_t moment) {
    closed_length_ += length_of(slot);
    closed_phases_ += counts_[slot];
    cosines_[slot] = sines_[slot] = counts_[slot] = 0;
    moments_[slot] = moment;
  }

  std::int64_t bin_steps_ = steps_per_bin(scope(), kPhaseBinMs);
  std::int64_t longest_ = longest_interval_steps(scope());
  std::size_t slots_ = longest_ / bin_steps_ + 2;
  std::vector<double> last_step_ = std::vector<double>(scope().neurons);
  std::vector<double> moments_ = std::vector<double>(slots_);  // Counted in bins.
  std::vector<double> cosines_ = moments_, sines_ = moments_, counts_ = moments_;
  double closed_length_ = 0, closed_phases_ = 0;
};

void check_order_parameter(const Scope& scope, double window_s, std::vector<Problem>& problems) {
  constexpr double kMostBins = 1e6;
  if (!check_bin(scope, problems)) return;
  const double segment_s = scope.objective.segment_s.value_or(1);
  const double bin_s = steps_per_bin(scope, kPhaseBinMs) * scope.dt_ms / 1000;
  if (!(segment_s >= bin_s && segment_s <= kMostBins * bin_s)) {
    problems.push_back(
        {"segment_s", fmt::format("is {:g}; with this bin_ms, give from {:g} to {:g}", segment_s,
                                  bin_s, kMostBins * bin_s)});
  } else if (2 * segment_s + bin_s > window_s) {
    problems.push_back(
        {"segment_s", fmt::format("is {:g}, and that much is left out at each end of the window of "
                                  "{:g} s; shorten the segment or widen the window",
                                  segment_s, window_s)});
  }
}

}  // namespace

MeasureKind order_parameter_measure() {
  const Key segment =
      Key("segment_s", "The longest interval between two spikes that gives a phase.")
          .by_default("1");
  return {.info = {.name = "order_parameter", .default_window = 0.5, .needs_spikes = true},
          .make = make_measure<OrderParameter>,
          .check = check_order_parameter,
          .defined_when = "a neuron that fires twice within segment_s, away from the window's ends",
          .traits = {.keys = {bin_key("5"), {segment, &Objective::segment_s}}}};
}

}  // namespace espalier::fitness
