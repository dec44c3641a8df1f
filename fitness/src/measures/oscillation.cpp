// The standard deviation of the rate over time. It is taken for each population and then
// averaged, so that two which swing in opposite phase do not cancel.
#include <cmath>

#include "measure.hpp"

namespace espalier::fitness {
namespace {

class Oscillation : public Measure {
 public:
  using Measure::Measure;

  // Welford's update, which stays exact for a small swing on a high rate.
  void add_row(const Row& row) override {
    ++rows_;
    for (std::size_t i = 0; i < means_.size(); ++i) {
      const double rate_hz = row.populations[scope().populations[i]].rate_hz;
      const double step = rate_hz - means_[i];
      means_[i] += step / rows_;
      squares_[i] += step * (rate_hz - means_[i]);
    }
  }
  double value(std::int64_t /*steps*/) const override {
    double sum = 0;
    for (const double squares : squares_) sum += std::sqrt(squares / rows_);
    return sum / squares_.size();
  }
  std::vector<std::span<double>> state() override { return {one(rows_), means_, squares_}; }

 private:
  double rows_ = 0;
  std::vector<double> means_ = std::vector<double>(scope().populations.size());
  std::vector<double> squares_ = means_;
};

}  // namespace

MeasureKind oscillation_measure() {
  return {.info = {.name = "oscillation", .unit = "Hz", .default_window = 0.25},
          .make = make_measure<Oscillation>,
          .trace_use = TraceUse::level};
}

}  // namespace espalier::fitness
