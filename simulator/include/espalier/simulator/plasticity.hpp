// Synapses that change with activity, as plain data. Rules act on a weight's magnitude: a synapse
// keeps the sign that it began with.
#pragma once

#include <cstdint>
#include <optional>

#include "espalier/simulator/value.hpp"

namespace espalier::simulator {

/// A spike-timing rule. With x, y the traces of the source's and the target's spikes:
///   at the target's spike   w += x (a_plus + a3_plus y_slow) (w_max - w)^mu_plus
///   at the source's spike   w -= y (a_minus + a3_minus x_slow) (w - w_min)^mu_minus + per_spike
/// and w is then clipped to its bounds. The slow traces are read before that spike enters them.
struct Stdp {
  enum class Pairing {
    all_to_all,  ///< A spike adds 1 to its traces.
    nearest,     ///< A spike sets them to 1.
  };
  /// When each end's spike reaches the synapse. The weight is always read on arrival.
  enum class Delay {
    axonal,     ///< The source's after the delay, the target's at once.
    dendritic,  ///< The source's at once, the target's after the delay, as in NEST.
    none,       ///< Both at once.
  };
  /// What two spikes count as that reach the synapse in one step.
  enum class Simultaneous {
    potentiate,
    depress,
    ignore,  ///< Each pairs only with the other end's earlier spikes, as in NEST.
  };

  double a_plus = 0, a_minus = 0;
  double tau_plus_ms = 20, tau_minus_ms = 20;  ///< Of x and y.
  double mu_plus = 0, mu_minus = 0;            ///< 0 is additive, 1 multiplicative.
  double w_min = 0, w_max = 1;
  double a3_plus = 0, a3_minus = 0;
  double tau_x_ms = 100, tau_y_ms = 100;  ///< Of x_slow and y_slow.
  double per_spike = 0;
  /// A source's spike depresses only this soon after the target's last. Any later one is
  /// potentiated by the target's next spike, and by no other. It needs nearest pairing.
  std::optional<double> depression_window_ms;
  Pairing pairing = Pairing::all_to_all;
  Delay delay = Delay::axonal;
  Simultaneous simultaneous = Simultaneous::potentiate;
  bool operator==(const Stdp&) const = default;
};

/// Tsodyks, Pawelzik and Markram (1998). A spike transmits its weight times the released share u x.
struct ShortTerm {
  double u = 0.5;  ///< U, the share that a rested synapse releases.
  double tau_rec_ms = 800;
  double tau_fac_ms = 0;  ///< 0: no facilitation.
  double tau_psc_ms = 0;  ///< How long released resources stay active before they recover.
  bool operator==(const ShortTerm&) const = default;
};

/// Scales the weights onto each target to a fixed sum.
struct Normalization {
  double interval_ms = 1000;
  std::optional<double> total;  ///< Empty: the target's own sum at the start.
  bool sources_first = false;   ///< Before that, gives all sources the same outgoing sum.
  bool operator==(const Normalization&) const = default;
};

/// New sources are drawn in proportion to exp(W * G): the weight matrix under a Gaussian filter
/// that wraps around both populations' indices (Spiess et al. 2016, equation 17).
struct Clustering {
  double sd_sources = 5, sd_targets = 10;  ///< In neurons.
  double gain = 1;                         ///< Multiplies the exponent. G sums to 1.
  bool operator==(const Clustering&) const = default;
};

/// Weight-driven rewiring: synapses that stay weak give way to new ones.
struct Replacement {
  enum class Recovery {
    reset,       ///< A check that finds the synapse strong clears its count (Lobov et al.).
    count_down,  ///< It takes 1 off the count (the bookkeeping of Spiess et al.).
  };
  enum class Target { same, random };

  double interval_ms = 1000;
  double threshold = 0;            ///< A synapse is weak below this magnitude.
  std::uint32_t weak_checks = 1;   ///< It goes when its count of weak checks reaches this.
  std::uint32_t grace_checks = 0;  ///< A new synapse's count starts this far below 0.
  Recovery recovery = Recovery::reset;
  Target target = Target::same;
  Value weight = 0.0;  ///< A new synapse's magnitude.
  bool multapses = false;
  /// Sources are drawn uniformly, unless one of these two is given.
  std::optional<DistanceKernel> kernel;
  std::optional<Clustering> clustering;
  /// Each check multiplies the number of synapses that a target may have by this, down to
  /// `pruning_floor` of its starting number. The weakest go.
  double pruning = 1, pruning_floor = 0;
  bool operator==(const Replacement&) const = default;
};

struct Plasticity {
  std::optional<Stdp> stdp;
  std::optional<Stdp> inhibitory_stdp;  ///< Takes the place of `stdp` for negative weights.
  std::optional<ShortTerm> short_term;
  std::optional<Normalization> normalization;
  std::optional<Replacement> replacement;  ///< For connections. Grown synapses have their own.
  /// Keeps each synapse's activity: x, summed over the target's spikes, and decaying at this pace.
  std::optional<double> activity_tau_ms;
  bool operator==(const Plasticity&) const = default;
};

/// Traces run on while a rule is off.
struct PlasticitySwitches {
  bool stdp = true;        ///< With normalization.
  bool short_term = true;  ///< While it is off, a spike transmits what it would after a long rest.
  bool replacement = true;
  bool operator==(const PlasticitySwitches&) const = default;
};

}  // namespace espalier::simulator
