#include "exports/network_spec.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "exports/current_spec.hpp"

namespace espalier::experiments::exporting {
namespace {

using SpecJson = nlohmann::ordered_json;

SpecJson spec_value(const simulator::Value& value) {
  if (const auto* uniform = std::get_if<simulator::Uniform>(&value)) {
    return {{"uniform", {{"min", uniform->min}, {"max", uniform->max}}}};
  }
  if (const auto* normal = std::get_if<simulator::Normal>(&value)) {
    SpecJson keys{{"mean", normal->mean}, {"sd", normal->sd}};
    if (std::isfinite(normal->min)) keys["min"] = normal->min;
    if (std::isfinite(normal->max)) keys["max"] = normal->max;
    return {{"normal", keys}};
  }
  return std::get<double>(value);
}

SpecJson spec_population(const simulator::Population& population, std::size_t index) {
  SpecJson keys{{"size", population.size}, {"model", population.model}};
  for (const auto& [name, value] : population.params) keys["params"][name] = spec_value(value);
  if (population.target_hz) keys["target_hz"] = *population.target_hz;
  keys["tau_rate_s"] = population.tau_rate_s;
  for (const auto& element : population.elements) {
    // No z: the prunable synapses bring the elements that they bind.
    auto& own = keys["elements"][element.name] = {{"curve", element.curve},
                                                  {"growth_rate", element.growth_per_ms},
                                                  {"target_hz", element.target_hz},
                                                  {"tau_vacant", element.tau_vacant}};
    if (element.eta_hz != 0) own["eta_hz"] = element.eta_hz;
    if (element.psi_hz != 0) own["psi_hz"] = element.psi_hz;
  }
  if (!std::holds_alternative<std::monostate>(population.positions)) {
    keys["positions"]["file"] = positions_file(index);
  }
  return keys;
}

SpecJson spec_input(const simulator::Input& input, const simulator::Network& network) {
  SpecJson keys = spec_of_current(input);
  if (!keys.is_null()) {
    keys["to"] = network.populations[input.to].name;
    return keys;
  }
  if (const auto* poisson = std::get_if<simulator::PoissonTrain>(&input.source)) {
    keys = {{"type", "poisson"}, {"rate_hz", poisson->rate_hz}};
  } else {
    keys = {{"type", "spikes"},
            {"times_ms", std::get<simulator::SpikeTimes>(input.source).times_ms}};
  }
  keys["to"] = network.populations[input.to].name;
  keys["weight"] = spec_value(input.weight);
  keys["delay_ms"] = spec_value(input.delay_ms);
  return keys;
}

SpecJson spec_synapse_type(const simulator::SynapseType& type, const simulator::Network& network) {
  SpecJson keys{{"pre", type.pre},
                {"post", type.post},
                {"weight", spec_value(type.weight)},
                {"delay_ms", spec_value(type.delay_ms)},
                {"autapses", type.autapses},
                {"multapses", type.multapses}};
  if (type.delay_ms_per_mm != 0) keys["delay_ms_per_mm"] = type.delay_ms_per_mm;
  if (type.deletion == simulator::SynapseType::Deletion::weakest) keys["deletion"] = "weakest";
  if (const auto& kernel = type.kernel) {
    const bool gaussian = kernel->shape == simulator::DistanceKernel::Shape::gaussian;
    keys["kernel"] = {{"shape", gaussian ? "gaussian" : "exponential"},
                      {"scale_mm", kernel->scale_mm}};
    if (std::isfinite(kernel->cutoff_mm)) keys["kernel"]["cutoff_mm"] = kernel->cutoff_mm;
  }
  for (const auto& pair : type.pairs) {
    keys["pairs"].push_back({{"from", network.populations[pair.from].name},
                             {"to", network.populations[pair.to].name},
                             {"preference", pair.preference}});
  }
  return keys;
}

SpecJson spec_network(const simulator::Network& network) {
  SpecJson keys{{"dt_ms", network.dt_ms}};
  for (std::size_t p = 0; p < network.populations.size(); ++p) {
    keys["populations"][network.populations[p].name] = spec_population(network.populations[p], p);
  }
  for (const auto& input : network.inputs) keys["inputs"].push_back(spec_input(input, network));
  keys["connections"].push_back({{"file", kFixedSynapsesFile}});
  if (network.rewiring) {
    keys["connections"].push_back({{"file", kGrownSynapsesFile}, {"prunable", true}});
    keys["rewiring"]["interval_ms"] = network.rewiring->interval_ms;
    for (const auto& type : network.rewiring->types) {
      keys["rewiring"]["synapses"][type.name] = spec_synapse_type(type, network);
    }
  }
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
