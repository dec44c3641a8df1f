#include "unit_costs.hpp"

#include <algorithm>
#include <cmath>

#include "simulator/traits.hpp"

namespace espalier::experiments::reading {
namespace {

using simulator::Connection;
using simulator::Network;
using Drawn = simulator::SizeEstimate::Drawn;

double least_of(const simulator::Value& value) {
  if (const auto* uniform = std::get_if<simulator::Uniform>(&value)) return uniform->min;
  if (const auto* normal = std::get_if<simulator::Normal>(&value)) {
    return std::max(normal->min, normal->mean - 4 * normal->sd);
  }
  return std::get<double>(value);
}

double neuron_step_ns(const simulator::Population& population) {
  const bool own = std::ranges::any_of(population.params, [](const auto& entry) {
    return entry.first != "V_m" && varies(entry.second);
  });
  return simulator::model_traits(population).step_ns * (own ? 1.6 : 1);
}

/// Neurons and inputs are advanced for so many steps at a time.
double slice_steps(const Network& network) {
  double delay_ms = 32 * network.dt_ms;
  const auto include = [&](const auto& synapses) {
    delay_ms = std::min(delay_ms, synapses.plasticity ? 0 : least_of(synapses.delay_ms));
  };
  std::ranges::for_each(network.connections, include);
  if (network.rewiring) std::ranges::for_each(network.rewiring->types, include);
  return std::max(1.0, delay_ms / network.dt_ms);
}

double listed_synapses(const Network& network) {
  double count = 0;
  for (const auto& connection : network.connections) {
    if (const auto* listed = std::get_if<simulator::Listed>(&connection.rule)) {
      count += listed->synapses.size();
    }
  }
  return count;
}

}  // namespace

bool varies(const simulator::Value& value) { return !std::holds_alternative<double>(value); }

double drawing_ns(const Connection& connection, const Drawn& drawn, const Network& network) {
  const double sources = network.populations[connection.from].size;
  const double targets = network.populations[connection.to].size;
  double each_ns = 18;
  if (std::holds_alternative<simulator::Listed>(connection.rule)) each_ns = 150;
  if (std::holds_alternative<simulator::AllToAll>(connection.rule)) each_ns = 6;
  if (varies(connection.weight) || varies(connection.delay_ms)) each_ns += 20;
  const double setup_ns = 2000 + 5 * (sources + targets);
  if (!connection.kernel) return setup_ns + drawn.synapses * each_ns;
  if (std::holds_alternative<simulator::PairwiseBernoulli>(connection.rule)) {
    return setup_ns + 5000 * (sources + targets) + drawn.synapses * (each_ns + 250);
  }
  // A draw descends a tree to the kernel's width. Without multapses it must then reject, one by
  // one, the partners that it has already, which are the nearest where few are near.
  const bool in = std::holds_alternative<simulator::FixedIndegree>(connection.rule);
  const double partners = in ? sources : targets,
               degree = drawn.synapses / (in ? targets : sources);
  const double near = std::max(drawn.near_partners, 1.0);
  double tries = 1 + 1.5 * std::log2(std::max(partners / near, 1.0));
  const double repeats = connection.multapses ? 0 : degree * degree / (degree + 4 * near);
  tries += repeats;
  // After so many repeats the simulator draws without replacement.
  const double by_tries =
      std::min(drawn.synapses, repeats > 2 ? 1e5 / (repeats - 2) : drawn.synapses);
  return setup_ns + drawn.synapses * each_ns + by_tries * tries * (300 + 2 * tries) +
         (drawn.synapses - by_tries) * 900;
}

double plastic_event_ns(const simulator::Plasticity& rules) {
  if (!rules.stdp && !rules.inhibitory_stdp && !rules.activity_tau_ms) return 2;
  const simulator::Stdp rule =
      rules.stdp.value_or(rules.inhibitory_stdp.value_or(simulator::Stdp{}));
  const bool powers = std::fmod(rule.mu_plus, 1) != 0 || std::fmod(rule.mu_minus, 1) != 0;
  return 12 + (powers ? 6 : 0) + (rule.delay == simulator::Stdp::Delay::dendritic ? 15 : 0);
}

double upkeep_ns(const simulator::Plasticity& rules) {
  double ns = rules.normalization ? 2.5 / rules.normalization->interval_ms : 0;
  if (const auto& rule = rules.replacement) {
    ns += (rule->kernel || rule->clustering ? 200 : 100) / rule->interval_ms;
  }
  return ns;
}

double step_ns(const Network& network) {
  double ns = 0, slice_ns = 50;
  for (const auto& population : network.populations) {
    const double neurons = std::ceil(population.size / 16.0) * 16;
    const auto elements = static_cast<double>(population.elements.size());
    const double trace_ms = std::min(50.0, population.tau_rate_s * (elements > 0 ? 5 : 1000));
    ns += neurons * neuron_step_ns(population) +
          (100 + neurons * (2 + 2 * elements)) / std::clamp(trace_ms / network.dt_ms, 1.0, 500.0);
    slice_ns += 40 + 0.2 * neurons;
  }
  for (const auto& input : network.inputs) {
    const auto* noise = std::get_if<simulator::NoiseCurrent>(&input.source);
    const auto* poisson = std::get_if<simulator::PoissonTrain>(&input.source);
    double each_ns = std::holds_alternative<simulator::SpikeTimes>(input.source) ? 0 : 0.4;
    if (noise) each_ns += network.dt_ms / std::max(noise->interval_ms.value_or(0), network.dt_ms);
    if (poisson) each_ns = poisson->rate_hz * network.dt_ms > 4000 ? 0.8 : 0.25;
    if (poisson && !input.courses.empty()) each_ns = 0.9;
    ns += each_ns * network.populations[input.to].size + (input.courses.empty() ? 0 : 100);
    slice_ns += 30;
  }
  return ns + slice_ns / slice_steps(network) + 100.0 * simulator::plastic_sets(network).size();
}

double reading_ns(const Network& network) {
  return 20e3 + 15e3 * network.populations.size() + 5e3 * network.inputs.size() +
         8e3 * network.connections.size() + 40 * listed_synapses(network);
}

double description_bytes(const Network& network) {
  return 6.0 * sizeof(Connection) * network.connections.size() + 50 * listed_synapses(network);
}

}  // namespace espalier::experiments::reading
