// Signs that growth has gone wrong, which show in a simulation's present state.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "espalier/fitness/stability.hpp"
#include "espalier/simulator/simulation.hpp"

namespace espalier::experiments::simulating {

/// The most connected first.
std::vector<fitness::SilentHub> silent_hubs_of(const simulator::Simulation& simulation);

/// For a population that fires too little for its curves to start growing.
std::optional<std::string> stall_warning(const simulator::Population& population,
                                         const simulator::PopulationSample& sample,
                                         double spike_rate_hz, double time_s);

}  // namespace espalier::experiments::simulating
