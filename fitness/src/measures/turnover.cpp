// Synapses made or deleted, for each target neuron and second.
#include "measure.hpp"

namespace espalier::fitness {
namespace {

class Turnover : public MeanOverRows {
 public:
  using MeanOverRows::MeanOverRows;

  void add_row(const Row& row) override {
    for (const auto p : scope().populations) {
      count(row.populations[p].synapse_changes, row.populations[p].neurons * row.interval_s);
    }
  }
};

}  // namespace

MeasureKind turnover_measure() {
  return {
      .info = {.name = "turnover", .unit = "1/s", .default_window = 0.25, .needs_rewiring = true},
      .make = make_measure<Turnover>,
      .traits = {.mean_field_caveat = "a rough estimate, from the noise in the rate traces"}};
}

}  // namespace espalier::fitness
