#include "network_spec.hpp"

#include "spec/key_writer.hpp"

namespace espalier::experiments::exporting {
namespace {

using SpecJson = reading::KeyWriter::Json;

/// Tables take the place of what was drawn or has grown.
SpecJson spec_network(simulator::Network network) {
  const bool has_fixed =
      std::ranges::any_of(network.connections, [](const auto& each) { return !each.prunable_as; });
  network.connections.clear();
  SpecJson keys = reading::KeyWriter(network).object(network);
  for (std::size_t p = 0; p < network.populations.size(); ++p) {
    const auto& population = network.populations[p];
    SpecJson& own = keys["populations"][population.name];
    // The synapses bring the elements that they bind.
    for (const auto& element : population.elements) own["elements"][element.name].erase("z");
    if (std::holds_alternative<std::monostate>(population.positions)) continue;
    own["positions"] = {{"file", positions_file(p)}};
  }
  if (has_fixed) keys["connections"].push_back({{"file", kFixedSynapsesFile}});
  if (network.rewiring)
    keys["connections"].push_back({{"file", kGrownSynapsesFile}, {"prunable", true}});
  return keys;
}

}  // namespace

std::string spec_of_grown_network(const GrownNetwork& grown) {
  const auto& network = grown.network();
  // Under the same name, simulating it would by default replace the run that it came from.
  SpecJson spec{{"format", 1},
                {"name", grown.name + "-grown"},
                {"seed", grown.seed},
                {"network", spec_network(network)},
                {"duration_s", grown.duration_s}};
  // Under the default limits, a network that needed wider ones would end as a runaway.
  if (grown.limits.max_rate_hz) spec["limits"]["max_rate_hz"] = *grown.limits.max_rate_hz;
  if (network.rewiring) spec["limits"]["max_synapses"] = grown.limits.max_synapses;
  SpecJson start{{"at_s", 0}};
  if (network.rewiring) start.update({{"rewiring", false}, {"growth", false}});
  for (std::size_t p = 0; p < network.populations.size(); ++p) {
    std::vector<std::size_t> lost;
    for (std::size_t n = 0; n < grown.alive[p].size(); ++n) {
      if (!grown.alive[p][n]) lost.push_back(n);
    }
    if (lost.empty()) continue;
    start["lesion"].push_back({{"population", network.populations[p].name}, {"neurons", lost}});
  }
  if (start.size() > 1) spec["protocol"].push_back(start);
  return spec.dump(2) + "\n";
}

}  // namespace espalier::experiments::exporting
