#include "spec/size_limits.hpp"

#include <algorithm>

#include "espalier/simulator/validation.hpp"

namespace espalier::experiments::reading {

std::uint64_t default_max_synapses(const simulator::Network& network) {
  // A neuron of the cortex has some 4,000 synapses. Either most takes 2 to 4 GB.
  constexpr double kPerNeuron = 10'000, kLeast = 1e6, kMost = 500e6, kMostIfPlastic = 80e6;
  double neurons = 0;
  for (const auto& population : network.populations) neurons += population.size;
  double most = kMost;
  if (network.rewiring && std::ranges::any_of(network.rewiring->types, [](const auto& type) {
        return type.plasticity.has_value();
      })) {
    most = kMostIfPlastic;
    // A network that starts with more is meant to be large.
    const auto prunable = [](const auto& connection) { return connection.prunable_as.has_value(); };
    if (std::ranges::any_of(network.connections, prunable) &&
        simulator::find_problems(network).empty()) {
      most = std::clamp(2 * simulator::estimate_size(network).starting_synapses, most, kMost);
    }
  }
  return static_cast<std::uint64_t>(std::clamp(kPerNeuron * neurons, kLeast, most));
}

}  // namespace espalier::experiments::reading
