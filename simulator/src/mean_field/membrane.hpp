// A leaky integrate-and-fire neuron under many small inputs: the diffusion approximation.
#pragma once

#include <array>
#include <optional>

#include "espalier/simulator/value.hpp"

namespace espalier::simulator {

/// What a neuron model tells the mean field of itself.
struct Membrane {
  struct Receptor {
    /// The integral over time of the current, or of the conductance, that a weight of 1 gives.
    double per_weight = 0;
    double filter_ms = 0;               ///< Of the exponential current that is as smooth.
    std::optional<double> reversal_mv;  ///< Set for a conductance.
  };
  double capacitance_pf = 0, leak_ns = 0, rest_mv = 0, reset_mv = 0, threshold_mv = 0;
  double refractory_ms = 0, current_pa = 0;
  std::array<Receptor, 2> receptors;  ///< For positive weights, and for negative ones.
};

/// The first three moments of the weights' sizes, at each receptor. Times rates, they add up to
/// all that a neuron receives in a second.
struct Moments {
  static constexpr std::size_t kOrders = 3;
  std::array<double, 2 * kOrders> values{};

  double at(std::size_t receptor, std::size_t order) const {
    return values[receptor * kOrders + order - 1];
  }
  void add(const Moments& other, double factor) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += factor * other.values[k];
  }
};

/// `negated_share` is the chance that a drawn weight changes its sign.
Moments moments_of(const Value& weight, double negated_share = 0);

/// The mean and the standard deviation of a draw.
std::array<double, 2> mean_and_sd(const Value& value);

/// The currents that a neuron receives beside its synapses'.
struct Currents {
  double mean_pa = 0;
  double power_pa2_ms = 0;  ///< The noises' variances, each times the time for which a draw holds.
  double hold_ms = 0;       ///< That time, as a mean weighted by power.
};

/// The potential that a neuron would have without a threshold.
struct FreePotential {
  double tau_ms = 0, mean_mv = 0;
  double sigma_mv = 0;                    ///< √2 times its standard deviation under white noise.
  double filter_ms = 0;                   ///< Of all the noise together.
  std::array<double, 2> mv_per_weight{};  ///< The jump of V that carries a spike's charge.
};

FreePotential free_potential(const Membrane& membrane, const Moments& input_hz,
                             const Currents& currents, double dt_ms);

/// The same moment of the jumps' sizes, at both receptors together.
double jump_moment(const Moments& weights, const FreePotential& free, std::size_t order);

/// Siegert's formula, with Fourcaud and Brunel's (2002) shift of threshold and reset.
double firing_rate_hz(const Membrane& membrane, const FreePotential& potential, double dt_ms);

/// The squared coefficient of variation of the intervals between spikes (Brunel 2000).
double squared_cv(const Membrane& membrane, const FreePotential& potential, double dt_ms);

}  // namespace espalier::simulator
