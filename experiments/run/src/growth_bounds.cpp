#include "growth_bounds.hpp"

#include <algorithm>

#include "simulator/traits.hpp"

namespace espalier::experiments::reading {

using simulator::Network;
using simulator::SynapseType;

Supply supply_of(const Network& network, const std::string& name) {
  Supply supply{.starting = name.empty() ? simulator::kUnbounded : 0};
  for (const auto& population : network.populations) {
    if (name.empty()) supply.neurons += population.size;
    for (const auto& element : population.elements) {
      if (element.name != name) continue;
      // A curve without a bound falls in proportion, above its target.
      const double beyond = simulator::curve_traits(element.curve).is_bounded
                                ? 1
                                : kHighestRateHz / element.target_hz - 1;
      const double nu = population.size * element.growth_per_ms;
      supply.neurons += population.size;
      supply.starting += population.size * element.z;
      supply.rise_per_ms += std::max({nu, -nu * beyond, 0.0});
      supply.fall_per_ms += std::max(-nu, 0.0);
    }
  }
  return supply;
}

Wiring wiring_of(const std::vector<Stretch>& stretches, std::size_t type, double prunable,
                 bool growth) {
  const SynapseType& rules = stretches[0].network.rewiring.value().types[type];
  double pre = supply_of(stretches[0].network, rules.pre).starting;
  double post = supply_of(stretches[0].network, rules.post).starting;
  double falling = 0;
  for (const auto& [ms, network] : stretches) {
    if (!growth) break;
    const Supply from = supply_of(network, rules.pre), to = supply_of(network, rules.post);
    pre += ms * from.rise_per_ms;
    post += ms * to.rise_per_ms;
    falling += ms * (from.fall_per_ms + to.fall_per_ms);
  }
  const double made = std::min(pre, post);
  return {prunable + made, made, std::min(prunable + made, falling)};
}

double prunable_synapses(const Network& network, const simulator::SizeEstimate& size,
                         std::size_t type) {
  double count = 0;
  for (std::size_t c = 0; c < network.connections.size(); ++c) {
    if (network.connections[c].prunable_as == type) count += size.connections[c].synapses;
  }
  return count;
}

}  // namespace espalier::experiments::reading
