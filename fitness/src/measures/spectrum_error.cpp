// How far the power spectrum of the summed spike count is from a band or a shape, from 0 to 1.
// The spectrum is Welch's: Hann windows that overlap by half, each less its mean.
#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <unsupported/Eigen/FFT>

#include "measure.hpp"
#include "measures/bins.hpp"

namespace espalier::fitness {
namespace {

constexpr double kSpectrumBinMs = 1;
constexpr std::int64_t kFewestSegmentBins = 8, kMostSegmentBins = 1 << 20;

struct SpectrumGrid {
  explicit SpectrumGrid(const Scope& scope)
      : bin_steps(steps_per_bin(scope, kSpectrumBinMs)),
        bin_ms(bin_steps * scope.dt_ms),
        segment_bins(2 * steps_in(scope.objective.segment_s.value_or(1) * 1000, 2 * bin_ms)) {}

  std::size_t lines() const { return segment_bins / 2 + 1; }
  double hz(std::size_t line) const { return line * 1000.0 / (segment_bins * bin_ms); }

  std::int64_t bin_steps;
  double bin_ms;
  std::int64_t segment_bins;
};

/// The wanted power at each line, or -1 where the objective does not care. Line 0 is the mean.
std::vector<double> wanted_power(const Objective& objective, const SpectrumGrid& grid) {
  constexpr double kSlackHz = 1e-9;  // A line on an edge is inside, however its frequency rounds.
  std::vector<double> wanted(grid.lines(), -1);
  for (std::size_t line = 1; line < wanted.size(); ++line) {
    const double hz = grid.hz(line);
    if (const auto& band = objective.band_hz) {
      wanted[line] = hz >= band->low_hz - kSlackHz && hz <= band->high_hz + kSlackHz ? 1 : 0;
    }
    for (std::size_t i = 1; i < objective.shape.size(); ++i) {
      const auto &low = objective.shape[i - 1], &high = objective.shape[i];
      if (hz < low.hz - kSlackHz || hz > high.hz + kSlackHz) continue;
      const double along = std::clamp((hz - low.hz) / (high.hz - low.hz), 0.0, 1.0);
      wanted[line] = std::lerp(low.power, high.power, along);
    }
  }
  return wanted;
}

class SpectrumError : public Measure {
 public:
  using Measure::Measure;

  void add_spike(std::int64_t step, std::size_t /*neuron*/) override {
    const std::int64_t bin = (step - 1) / grid_.bin_steps;
    close_segments_before(bin);
    // Only a damaged snapshot puts a segment after the present.
    if (bin >= first_bin_) ++counts_[static_cast<std::size_t>(bin - first_bin_)];
  }

  double value(std::int64_t steps) const override {
    const std::int64_t bins = steps / grid_.bin_steps;
    if (bins < grid_.segment_bins) return kUndefined;
    SpectrumError ended = *this;
    ended.close_segments_before(bins);
    return distance(ended.power_);
  }

  std::vector<std::span<double>> state() override { return {one(first_bin_), counts_, power_}; }

 private:
  void close_segments_before(std::int64_t bin) {
    const std::int64_t half = grid_.segment_bins / 2;
    while (first_bin_ + grid_.segment_bins <= bin) {
      add_periodogram();
      std::copy(counts_.begin() + half, counts_.end(), counts_.begin());
      std::fill(counts_.begin() + half, counts_.end(), 0);
      first_bin_ += half;
    }
  }

  void add_periodogram() {
    const std::size_t size = counts_.size();
    const double mean = std::accumulate(counts_.begin(), counts_.end(), 0.0) / size;
    if (mean == 0) return;
    std::vector<double> tapered(size);
    for (std::size_t i = 0; i < size; ++i) {
      tapered[i] = (counts_[i] - mean) * (1 - std::cos(2 * std::numbers::pi * i / size));
    }
    std::vector<std::complex<double>> lines;
    fft_.fwd(lines, tapered);
    // Each line but the last also stands for its negative frequency.
    for (std::size_t i = 1; i < power_.size(); ++i) {
      power_[i] += std::norm(lines[i]) * (i + 1 < power_.size() ? 2 : 1);
    }
  }

  double distance(const std::vector<double>& power) const {
    const auto wanted = wanted_power(scope().objective, grid_);
    double total = 0, wanted_total = 0;
    for (std::size_t i = 0; i < power.size(); ++i) {
      if (wanted[i] < 0) continue;
      total += power[i];
      wanted_total += wanted[i];
    }
    if (total == 0) return 1;
    double error = 0;
    for (std::size_t i = 0; i < power.size(); ++i) {
      if (wanted[i] < 0) continue;
      if (!scope().objective.band_hz) {
        error += std::abs(power[i] / total - wanted[i] / wanted_total) / 2;
      } else if (wanted[i] == 0) {
        error += power[i] / total;
      }
    }
    return error;
  }

  SpectrumGrid grid_{scope()};
  Eigen::FFT<double> fft_;
  double first_bin_ = 0;  // Of the segment that is being counted.
  std::vector<double> counts_ = std::vector<double>(grid_.segment_bins);
  std::vector<double> power_ = std::vector<double>(grid_.lines());
};

void check_spectrum(const Scope& scope, double window_s, std::vector<Problem>& problems) {
  const auto& objective = scope.objective;
  const auto refuse = [&](const char* key, std::string message) {
    problems.push_back({key, std::move(message)});
  };
  if (objective.band_hz.has_value() != objective.shape.empty()) {
    return refuse("measure", R"(spectrum_error needs either "band_hz" or "shape"; give one)");
  }
  if (!check_bin(scope, problems)) return;
  const SpectrumGrid grid(scope);
  const double segment_s = objective.segment_s.value_or(1);
  if (grid.segment_bins < kFewestSegmentBins || grid.segment_bins > kMostSegmentBins) {
    return refuse("segment_s",
                  fmt::format("is {}; it must hold from {} to {} bins of {:g} ms", segment_s,
                              kFewestSegmentBins, kMostSegmentBins, grid.bin_ms));
  }
  if (grid.segment_bins * grid.bin_ms > window_s * 1000 + scope.dt_ms / 2) {
    return refuse("segment_s", fmt::format("is {}, longer than the window of {:g} s; shorten it, "
                                           "or widen the window with \"from_s\"",
                                           segment_s, window_s));
  }
  for (std::size_t i = 0; i < objective.shape.size(); ++i) {
    const auto& point = objective.shape[i];
    if (point.power < 0 || (i > 0 && point.hz <= objective.shape[i - 1].hz)) {
      return refuse("shape", fmt::format("point {} is [{}, {}]; frequencies must rise, and no "
                                         "power be below 0",
                                         i + 1, point.hz, point.power));
    }
  }
  const auto wanted = wanted_power(objective, grid);
  if (*std::max_element(wanted.begin(), wanted.end()) <= 0) {
    refuse(objective.band_hz ? "band_hz" : "shape",
           fmt::format("covers none of the spectrum's frequencies, which go in steps of {:g} Hz "
                       "up to {:g} Hz; widen it, or change \"segment_s\" or \"bin_ms\"",
                       grid.hz(1), grid.hz(grid.lines() - 1)));
  }
}

}  // namespace

MeasureKind spectrum_error_measure() {
  return {
      .info = {.name = "spectrum_error", .default_window = 0.5, .needs_spikes = true},
      .make = make_measure<SpectrumError>,
      .check = check_spectrum,
      .defined_when = "a whole segment in its window",
      .traits = {
          .keys = {{Key("band_hz", "`[low, high]`, where the power should lie.").as("two_numbers"),
                    &Objective::band_hz},
                   {Key("shape", "Or the wanted spectrum, as `[[hz, power], ...]`.")
                        .list_of("two_numbers"),
                    &Objective::shape},
                   bin_key("1"),
                   {Key("segment_s", "The length of the segments whose spectra are averaged.")
                        .by_default("1"),
                    &Objective::segment_s}}}};
}

}  // namespace espalier::fitness
