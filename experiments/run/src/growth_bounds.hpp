// The most elements and synapses that a run can grow, whatever its firing rates.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "espalier/simulator/validation.hpp"

namespace espalier::experiments::reading {

/// No population keeps up a higher rate.
inline constexpr double kHighestRateHz = 1000;

/// The elements of one name in the whole network: those at the start, or how fast they can change.
struct Supply {
  double neurons = 0, starting = 0, rise_per_ms = 0, fall_per_ms = 0;
};

/// Without a name, the axons to spare of a type that has no `pre`.
Supply supply_of(const simulator::Network& network, const std::string& name);

/// A stretch of the run, and its network.
struct Stretch {
  double ms = 0;
  simulator::Network network;
};

/// The synapses of one type: their most at once, and all that are made and deleted.
struct Wiring {
  double most = 0, made = 0, deleted = 0;
};

Wiring wiring_of(const std::vector<Stretch>& stretches, std::size_t type, double prunable,
                 bool growth);

double prunable_synapses(const simulator::Network& network, const simulator::SizeEstimate& size,
                         std::size_t type);

}  // namespace espalier::experiments::reading
