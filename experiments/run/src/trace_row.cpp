#include "trace_row.hpp"

#include <cmath>

namespace espalier::experiments {
namespace simulating {
namespace {

bool is_inhibitory(const simulator::Value& weight) {
  if (const auto* normal = std::get_if<simulator::Normal>(&weight)) {
    return normal->max <= 0 || (normal->mean < 0 && normal->min < 0);
  }
  if (const auto* uniform = std::get_if<simulator::Uniform>(&weight)) {
    return uniform->min + uniform->max < 0;
  }
  return std::get<double>(weight) < 0;
}

/// A whole number for any step that people use, so that one division gives the nearest double.
double picoseconds_at(simulator::Step step, double dt_ms) { return step * std::round(dt_ms * 1e9); }

}  // namespace

TraceRow make_trace_row(const simulator::Network& network, simulator::Sample sample,
                        const Mark& from, const Mark& to) {
  fitness::Row row{time_s_at(to.step, network.dt_ms),
                   time_s_at(to.step - from.step, network.dt_ms)};
  for (std::size_t p = 0; p < sample.populations.size(); ++p) {
    const auto& population = sample.populations[p];
    const Tally &before = from.populations[p], &after = to.populations[p];
    row.populations.push_back({.neurons = static_cast<double>(population.alive),
                               .target_hz = network.populations[p].target_hz,
                               .rate_hz = population.rate_hz,
                               .rate_sd_hz = population.rate_sd_hz,
                               .spike_rate_hz = spike_rate_hz(before, after, network.dt_ms),
                               .synapse_changes = after.synapse_changes - before.synapse_changes});
  }
  for (const auto& pair : sample.pairs) {
    if (pair.synapses == 0 || !network.rewiring) continue;
    auto& onto = row.populations[pair.to];
    const bool inhibitory = is_inhibitory(network.rewiring->types[pair.type].weight);
    (inhibitory ? onto.inhibitory_in : onto.excitatory_in) += pair.synapses;
    row.projections.push_back({pair.from, pair.to, static_cast<double>(pair.synapses)});
  }
  const auto sets = simulator::plastic_sets(network);
  for (const auto& group : sample.weights) {
    auto& onto = row.populations[group.to];
    onto.plastic_in += group.synapses;
    onto.plastic_magnitude += group.magnitude;
    if (sets[group.set].grown) continue;
    const auto& rules = network.connections[sets[group.set].index].plasticity;
    if (!rules || !rules->replacement) continue;
    (group.inhibitory ? onto.replaceable_inhibitory_in : onto.replaceable_excitatory_in) +=
        group.synapses;
  }
  return {std::move(row), std::move(sample)};
}

}  // namespace simulating

double time_ms_at(simulator::Step step, double dt_ms) {
  return simulating::picoseconds_at(step, dt_ms) / 1e9;
}

double time_s_at(simulator::Step step, double dt_ms) {
  return simulating::picoseconds_at(step, dt_ms) / 1e12;
}

std::vector<std::string> trace_columns(const simulator::Network& network) {
  std::vector<std::string> columns{"time_s"};
  for (const auto& population : network.populations) {
    columns.push_back("rate_hz." + population.name);
    columns.push_back("spike_rate_hz." + population.name);
  }
  if (network.rewiring) {
    for (const auto& type : network.rewiring->types) columns.push_back("synapses." + type.name);
  }
  for (const auto& population : network.populations) {
    for (const auto& element : population.elements) {
      columns.push_back("elements." + population.name + "." + element.name);
    }
  }
  for (const auto& set : simulator::plastic_sets(network)) {
    for (const char* what : {"weight.", "plastic_synapses.", "replaced."}) {
      columns.push_back(what + set.name);
    }
  }
  return columns;
}

std::vector<double> trace_values(const TraceRow& row) {
  std::vector<double> values{row.row.time_s};
  for (const auto& population : row.row.populations) {
    values.insert(values.end(), {population.rate_hz, population.spike_rate_hz});
  }
  values.insert(values.end(), row.sample.synapses.begin(), row.sample.synapses.end());
  for (const auto& population : row.sample.populations) {
    values.insert(values.end(), population.mean_z.begin(), population.mean_z.end());
  }
  std::map<std::size_t, simulator::WeightSample> sets;
  for (const auto& group : row.sample.weights) {
    sets[group.set].magnitude += group.magnitude;
    sets[group.set].synapses += group.synapses;
    sets[group.set].replaced += group.replaced;
  }
  for (const auto& [index, set] : sets) {
    const auto synapses = static_cast<double>(set.synapses);
    values.insert(values.end(), {synapses > 0 ? set.magnitude / synapses : 0, synapses,
                                 static_cast<double>(set.replaced)});
  }
  return values;
}

}  // namespace espalier::experiments
