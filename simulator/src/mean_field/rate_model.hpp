// The populations' rates as a function of each other, and the rates that reproduce themselves.
#pragma once

#include <map>

#include "espalier/simulator/network.hpp"
#include "mean_field/dense_matrices.hpp"
#include "mean_field/membrane.hpp"

namespace espalier::simulator {

/// What one neuron of `to` receives from `from`.
struct Coupling {
  std::size_t from = 0, to = 0;
  double synapses = 0;
  Moments weights;  ///< Summed over those synapses.
};

/// A population's neurons, which differ only in the current that a protocol gives some of them.
struct MeanNeuron {
  Membrane membrane;
  Moments input_hz;  ///< From outside.
  Currents currents;
  std::map<double, double> injected_pa{{0, 1}};  ///< Each current, with its share of the living.
};

/// Each drawn parameter has its mean. The one named `moved` lies so many standard deviations off.
Membrane membrane_of(const Population& population, std::string_view moved = {}, double sds = 0);

struct RateModel {
  double dt_ms = 0;
  std::vector<MeanNeuron> neurons;
  std::vector<Coupling> couplings;

  std::vector<Moments> inputs_hz(const std::vector<double>& rates_hz) const;
  /// Without the protocol's currents.
  std::vector<FreePotential> potentials(const std::vector<Moments>& inputs) const;
  double response_hz(const MeanNeuron& neuron, const Moments& input_hz) const;
  /// The rates that these rates would cause.
  std::vector<double> responses_hz(const std::vector<double>& rates_hz) const;
  /// Of each population's intervals between spikes.
  std::vector<double> squared_cvs(const std::vector<double>& rates_hz) const;
  /// The derivative of each response, in a row, by each rate.
  SquareMatrix gains(const std::vector<double>& rates_hz) const;
};

/// Follows the fixed point that the rates relax to, as the model changes.
class RateSolver {
 public:
  /// False if it found none. `rates_hz` is then where the rates have got to.
  bool settle(const RateModel& model, std::vector<double>& rates_hz);

 private:
  std::optional<ShiftedSystem> last_;
};

}  // namespace espalier::simulator
