// What each part of a run costs. Times are in ns on one thread, and about 1.4 times those of an AMD
// EPYC (Zen 4).
#pragma once

#include "espalier/simulator/validation.hpp"

namespace espalier::experiments::reading {

bool varies(const simulator::Value& value);

double drawing_ns(const simulator::Connection& connection,
                  const simulator::SizeEstimate::Drawn& drawn, const simulator::Network& network);

/// What one spike costs at one plastic synapse, with its share of the target's spikes.
double plastic_event_ns(const simulator::Plasticity& rules);

/// Normalization and replacement, for one synapse and simulated ms.
double upkeep_ns(const simulator::Plasticity& rules);

/// For one step, without spikes.
double step_ns(const simulator::Network& network);

/// To read the network from the spec, which each change of a number does again.
double reading_ns(const simulator::Network& network);

double description_bytes(const simulator::Network& network);

}  // namespace espalier::experiments::reading
