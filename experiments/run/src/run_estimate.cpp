// Adds up what a run does, at the costs of unit_costs.hpp and in its units.
#include "run/run_estimate.hpp"

#include <algorithm>
#include <cmath>

#include "espalier/experiments/spec_error.hpp"
#include "espalier/simulator/validation.hpp"
#include "growth_bounds.hpp"
#include "run/examples/test_load.hpp"
#include "simulator/traits.hpp"
#include "unit_costs.hpp"

namespace espalier::experiments::reading {
namespace {

using simulator::Connection;
using simulator::Network;
using simulator::SynapseType;
using Drawn = simulator::SizeEstimate::Drawn;

constexpr std::size_t kMostChangesRead = 6;

/// The largest of the start and of a few of the protocol's changes, which may lengthen delays.
double network_bytes(const Scenario& scenario) {
  double bytes = simulator::estimate_size(scenario.network).memory_bytes;
  std::vector<const ProtocolStep*> changes;
  for (const auto& step : scenario.protocol) {
    if (step.network) changes.push_back(&step);
  }
  const std::size_t count = std::min(changes.size(), kMostChangesRead);
  for (std::size_t k = 1; k <= count; ++k) {
    try {
      const Network changed = changes[k * changes.size() / count - 1]->network();
      bytes = std::max(bytes, simulator::estimate_size(changed).memory_bytes);
    } catch (const InvalidPoint&) {
      break;  // The run will end there.
    }
  }
  return bytes;
}

class Estimator {
 public:
  Estimator(const Scenario& scenario, const Activity& activity)
      : scenario_(scenario),
        network_(scenario.network),
        activity_(activity),
        size_(simulator::estimate_size(network_)),
        tests_(examples::load_of_tests(scenario)),
        ms_(scenario.duration_s * 1000),
        active_ms_(ms_ + tests_.steps * network_.dt_ms),
        rows_(std::floor(scenario.duration_s / scenario.record.interval_s)) {}

  RunEstimate estimate() {
    add_neurons();
    add_connections();
    add_protocol();
    if (network_.rewiring) add_rewiring(*network_.rewiring);
    add_recordings();
    run_.bytes = network_bytes(scenario_) + size_.bytes_per_grown_synapse * made_at_once_;
    if (tests_.steps > 0) run_.bytes_per_thread = run_.bytes;
    run_.bytes += description_bytes(network_) + tests_.bytes + 500.0 * scenario_.protocol.size();
    run_.useful_threads = static_cast<int>(
        std::max(1.0, size_.neurons / simulator::Options{}.min_neurons_per_thread));
    return run_;
  }

 private:
  void serial(double ns) { run_.serial_s += ns * 1e-9; }
  void shared(double ns) { run_.shared_s += ns * 1e-9; }
  void write(double lines, double bytes_each) {
    run_.disk_bytes += lines * bytes_each;
    run_.output_s += lines * bytes_each * 11e-9;
  }

  double spikes_per_ms(std::size_t population) const {
    const auto& own = network_.populations[population];
    return own.size * std::min(assumed_rate_hz(own) * activity_.rate_factor, kHighestRateHz) / 1000;
  }

  void add_neurons() {
    for (std::size_t p = 0; p < network_.populations.size(); ++p)
      all_spikes_per_ms_ += spikes_per_ms(p);
    shared(active_ms_ * (step_ns(network_) / network_.dt_ms + 40 * all_spikes_per_ms_));
    shared(0.03 * tests_.differences);
    serial(reading_ns(network_) + 100 * size_.neurons);
    serial(rows_ * (1500.0 * network_.populations.size() + 4 * size_.neurons));
  }

  void add_plastic(const simulator::Plasticity& rules, double synapses) {
    serial(synapses * (100 + ms_ * upkeep_ns(rules) + 2 * rows_));
    // Each test starts from a copy.
    if (tests_.steps > 0) shared(synapses * 4 * tests_.tests * scenario_.examples.value().test);
    write(synapses, 36);
  }

  void add_connections() {
    for (std::size_t c = 0; c < network_.connections.size(); ++c) {
      const Connection& connection = network_.connections[c];
      const Drawn& drawn = size_.connections[c];
      // Threads take whole connections.
      const double build_ns = drawing_ns(connection, drawn, network_);
      network_.connections.size() > 4 ? shared(build_ns) : serial(build_ns);
      if (connection.prunable_as) continue;
      double event_ns = varies(connection.weight) ? 2 : 0.8;
      if (varies(connection.delay_ms) || connection.delay_ms_per_mm > 0) event_ns = 2.5;
      if (connection.plasticity) {
        event_ns = plastic_event_ns(*connection.plasticity);
        add_plastic(*connection.plasticity, drawn.synapses);
      }
      const double each = drawn.synapses / network_.populations[connection.from].size;
      shared(active_ms_ * spikes_per_ms(connection.from) * (25 + each * event_ns));
    }
  }

  /// Cuts the run into stretches at some of the changes, which then stand for them all.
  void add_protocol() {
    std::vector<const ProtocolStep*> changes;
    for (const auto& step : scenario_.protocol) {
      if (step.network) changes.push_back(&step);
      for (const auto& current : step.currents) {
        serial(200.0 * network_.populations[current.neurons.population].size);
      }
      serial(2000);
    }
    stretches_ = {{ms_, network_}};
    const std::size_t count = std::min(changes.size(), kMostChangesRead);
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t index = k * changes.size() / count;
      try {
        Network after = changes[index]->network();
        const bool follows = changes.size() == count || k == 0;
        const double ns =
            change_ns(follows ? stretches_.back().network : changes[index - 1]->network(), after);
        serial(ns * changes.size() / count);
        const double left_ms = ms_ - changes[index]->at_s * 1000;
        stretches_.back().ms -= left_ms;
        stretches_.push_back({left_ms, std::move(after)});
      } catch (const InvalidPoint&) {
        break;  // The run will end there.
      }
    }
  }

  double change_ns(const Network& before, const Network& after) const {
    double ns = 2 * reading_ns(after) + 10 * size_.neurons;
    std::optional<simulator::SizeEstimate> size;
    for (std::size_t c = 0; c < after.connections.size(); ++c) {
      const Connection& connection = after.connections[c];
      if (connection == before.connections[c] || connection.plasticity || connection.prunable_as ||
          simulator::only_scales_weights(before.connections[c], connection))
        continue;
      if (!size) size = simulator::estimate_size(after);
      ns += drawing_ns(connection, size->connections[c], after);
    }
    return ns;
  }

  void add_rewiring(const simulator::Rewiring& rewiring) {
    double rewirings = 0, wanted = 0;
    for (const auto& [ms, network] : stretches_)
      rewirings += ms / network.rewiring.value().interval_ms;
    std::vector<Wiring> wirings;
    for (std::size_t t = 0; t < rewiring.types.size(); ++t) {
      wirings.push_back(
          wiring_of(stretches_, t, prunable_synapses(network_, size_, t), activity_.growth));
      wanted += wirings.back().most;
    }
    run_.grown_synapses = std::min<double>(wanted, scenario_.limits.max_synapses);
    const double share = wanted > 0 ? run_.grown_synapses / wanted : 0;
    for (std::size_t t = 0; t < rewiring.types.size(); ++t) {
      const SynapseType& type = rewiring.types[t];
      const double most = share * wirings[t].most, made = share * wirings[t].made;
      const double deleted = share * wirings[t].deleted,
                   mean = activity_.growth ? most - made / 2 : most;
      const double sources = supply_of(network_, type.pre).neurons;
      const double neurons = sources + supply_of(network_, type.post).neurons;
      const bool one_kind = !varies(type.weight) && !varies(type.delay_ms);
      const double change_ns = type.plasticity ? 400 : one_kind ? 150 : 250;
      made_at_once_ += made;
      serial(rewirings * (500 + (type.kernel ? 200 : 1) * neurons));
      serial((most + deleted) * change_ns + made * (type.kernel ? 3000 : 3.0 * type.pairs.size()));
      if (type.deletion == SynapseType::Deletion::weakest) serial(deleted * 250);
      shared(active_ms_ * all_spikes_per_ms_ / size_.neurons * mean *
             (type.plasticity ? plastic_event_ns(*type.plasticity)
              : one_kind      ? 1
                              : 2.5));
      if (type.plasticity) {
        add_plastic(*type.plasticity, most);
        if (activity_.growth) serial(rewirings * mean * 8);  // Their index is made anew each time.
      }
      if (scenario_.record.synapses == Record::Synapses::csv) write(most, 34);
      if (scenario_.record.synapses == Record::Synapses::binary) {
        write(most, 1 + (varies(type.weight) ? 4 : 0) + (varies(type.delay_ms) ? 1 : 0));
        write(std::min(most, sources * network_.populations.size()), 11);
      }
      if (scenario_.record.synapse_log) write(most + deleted, 42);
      if (most > 0)
        write(rows_ * std::max<double>(type.pairs.size(), network_.populations.size()), 20);
    }
  }

  /// Of its population. That of a disc or ball is not known, and counts as all.
  double share_of(std::size_t group) const {
    const auto& own = network_.groups[group];
    const double size = network_.populations[own.population].size;
    return own.neurons.empty() ? own.fraction.value_or(1)
                               : static_cast<double>(own.neurons.size()) / size;
  }

  void add_recordings() {
    const Record& record = scenario_.record;
    std::size_t columns = 1;
    for (const auto& population : network_.populations) columns += 2 + population.elements.size();
    write(rows_ * (columns + 2 * network_.groups.size()), 12);
    for (const auto g : record.group_spikes)
      write(ms_ * spikes_per_ms(network_.groups[g].population) * share_of(g), 13);
    for (const auto g : record.group_voltage)
      write(ms_ / network_.dt_ms * network_.populations[network_.groups[g].population].size *
                share_of(g),
            21);
    write(size_.neurons, 36);
    for (const auto p : record.spikes) write(ms_ * spikes_per_ms(p), 13);
    for (const auto p : record.voltage)
      write(ms_ / network_.dt_ms * network_.populations[p].size, 21);
    for (const auto& population : network_.populations)
      if (const auto own = record.state.find(population.name); own != record.state.end())
        write(ms_ / network_.dt_ms * population.size * own->second.size(), 27);
    for (const auto neuron : record.neurons) {
      const auto& elements = network_.populations[neuron.population].elements;
      write(rows_ * std::max<std::size_t>(elements.size(), 1), elements.empty() ? 34 : 60);
    }
    if (scenario_.examples && scenario_.examples->record_responses) write(tests_.bytes / 4, 50);
    // The report.
    run_.disk_bytes += 250e3 + 25.0 * network_.connections.size();
    run_.output_s += 4e-9 * reading_ns(network_);
    run_.output_bytes = 30 * rows_ * columns + 100 * size_.neurons;
  }

  const Scenario& scenario_;
  const Network& network_;
  Activity activity_;
  simulator::SizeEstimate size_;
  examples::TestLoad tests_;
  double ms_, active_ms_, rows_;  // Tests add to the active time.
  double all_spikes_per_ms_ = 0, made_at_once_ = 0;
  std::vector<Stretch> stretches_;
  RunEstimate run_;
};

}  // namespace

double assumed_rate_hz(const simulator::Population& population) {
  const double target_hz = population.target_hz.value_or(kAssumedRateHz);
  return target_hz < kHighestRateHz ? target_hz : kAssumedRateHz;
}

RunEstimate estimate_run(const Scenario& scenario, const Activity& activity) {
  return Estimator(scenario, activity).estimate();
}

double peak_memory_bytes(const Scenario& scenario) {
  const Network& network = scenario.network;
  const auto size = simulator::estimate_size(network);
  auto grown = static_cast<double>(scenario.limits.max_synapses);
  const auto sets_numbers = [](const ProtocolStep& step) { return step.network != nullptr; };
  if (network.rewiring && !scenario.snapshot &&
      std::ranges::none_of(scenario.protocol, sets_numbers)) {
    const std::vector<Stretch> whole = {{scenario.duration_s * 1000, network}};
    double possible = 0;
    for (std::size_t t = 0; t < network.rewiring->types.size(); ++t)
      possible += wiring_of(whole, t, 0, true).most;
    grown = std::min(grown, possible);
  }
  const auto tests = examples::load_of_tests(scenario);
  // A test runs on a copy, which is made from a saved state.
  return (network_bytes(scenario) + size.bytes_per_grown_synapse * grown) *
             (tests.steps > 0 ? 3 : 1) +
         description_bytes(network) + tests.bytes;
}

}  // namespace espalier::experiments::reading
