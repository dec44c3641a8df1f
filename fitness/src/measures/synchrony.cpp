// Golomb and Rinzel's χ of binned spike counts: χ² is the variance over time of the mean count,
// divided by the mean of each neuron's variance. It is 1 if all fire together, and 1/√N for N
// independent neurons.
#include <algorithm>
#include <cmath>

#include "measure.hpp"
#include "measures/bins.hpp"

namespace espalier::fitness {
namespace {

constexpr double kSynchronyBinMs = 5;

/// Sums of the counts of one train, and of their squares, that cost nothing for empty bins.
class BinnedCounts {
 public:
  explicit BinnedCounts(std::size_t trains)
      : bin_(trains), in_bin_(trains), sums_(trains), squares_(trains) {}

  void add(std::size_t train, double bin) {
    if (bin != bin_[train]) in_bin_[train] = 0;
    bin_[train] = bin;
    squares_[train] += 2 * in_bin_[train]++ + 1;  // (n + 1)² - n²
    ++sums_[train];
  }
  /// Over the first `bins`, leaving out one that has only begun.
  double variance(std::size_t train, double bins) const {
    const double begun = bin_[train] >= bins ? in_bin_[train] : 0;
    const double mean = (sums_[train] - begun) / bins;
    return std::max(0.0, (squares_[train] - begun * begun) / bins - mean * mean);
  }
  std::vector<std::span<double>> state() { return {bin_, in_bin_, sums_, squares_}; }

 private:
  std::vector<double> bin_, in_bin_, sums_, squares_;
};

class Synchrony : public Measure {
 public:
  using Measure::Measure;

  void add_spike(std::int64_t step, std::size_t neuron) override {
    const std::int64_t bin = (step - 1) / bin_steps_;
    counts_.add(neuron, bin);
    counts_.add(all_, bin);
  }
  double value(std::int64_t steps) const override {
    const std::int64_t bins = steps / bin_steps_;
    if (bins < 2) return kUndefined;
    double alone = 0;
    for (std::size_t n = 0; n < all_; ++n) alone += counts_.variance(n, bins);
    return alone > 0 ? std::sqrt(counts_.variance(all_, bins) / (alone * all_)) : kUndefined;
  }
  std::vector<std::span<double>> state() override { return counts_.state(); }

 private:
  std::int64_t bin_steps_ = steps_per_bin(scope(), kSynchronyBinMs);
  std::size_t all_ = scope().neurons;  // The train after the neurons' own is their sum.
  BinnedCounts counts_{all_ + 1};
};

void check_synchrony(const Scope& scope, double window_s, std::vector<Problem>& problems) {
  if (!check_bin(scope, problems)) return;
  const double bin_ms = steps_per_bin(scope, kSynchronyBinMs) * scope.dt_ms;
  if (2 * bin_ms > window_s * 1000) {
    problems.push_back({"bin_ms", fmt::format("is {:g}, and the window of {:g} s must hold two "
                                              "bins; shorten the bin or widen the window",
                                              bin_ms, window_s)});
  }
}

}  // namespace

MeasureKind synchrony_measure() {
  return {.info = {.name = "synchrony", .default_window = 0.5, .needs_spikes = true},
          .make = make_measure<Synchrony>,
          .check = check_synchrony,
          .defined_when = "spikes in its window",
          .traits = {.keys = {bin_key("5")}}};
}

}  // namespace espalier::fitness
