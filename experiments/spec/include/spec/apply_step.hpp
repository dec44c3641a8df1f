// A protocol step on the second engine. spec_scenario.hpp has the same for a Simulation.
#pragma once

#include "espalier/experiments/spec_scenario.hpp"
#include "simulator/mean_field.hpp"

namespace espalier::experiments {

void apply(const ProtocolStep& step, simulator::MeanField& field, std::uint64_t seed);

}  // namespace espalier::experiments
