#include "circuit.hpp"

#include <exception>

#include "flush_denormals.hpp"
#include "platform/callers_cores.hpp"

namespace espalier::simulator {

Circuit::Circuit(Network description, std::uint64_t root_seed, Simd simd)
    : network(std::move(description)),
      seed(root_seed),
      rewiring_seed(root_seed),
      spike_counts(network.populations.size()),
      layout(network),
      places(draw_places(network, seed)),
      rewirer(network, layout, places, growth, recorders),
      inbox(layout.slots(),
            std::any_of(network.populations.begin(), network.populations.end(), has_two_channels)),
      learner(*this, simd) {
  for (std::size_t p = 0; p < network.populations.size(); ++p) {
    neurons.emplace_back(network, p, seed, simd);
    growth.emplace_back(network.populations[p], network.dt_ms, simd);
  }
  for (std::size_t i = 0; i < network.inputs.size(); ++i)
    drives.emplace_back(network, i, places[network.inputs[i].to], seed, simd);
  for (std::size_t c = 0; c < network.connections.size(); ++c)
    projections.emplace_back(network, layout, c);
  for (std::size_t type = 0; type < rewirer.types().size(); ++type)
    if (const auto set = learner.set_of(true, type))
      rewirer.types()[type].make_plastic(learner.groups_of(*set).data());
}

void Circuit::connect(std::span<const std::size_t> connections, int threads,
                      const std::atomic<bool>* cancel) {
  std::vector<std::exception_ptr> failures(connections.size());
  const platform::CallersCores cores;
#pragma omp parallel for schedule(dynamic) num_threads(threads) if (threads > 1)
  for (std::size_t i = 0; i < connections.size(); ++i) {
    cores.adopt();
    try {
      Projection& projection = projections[connections[i]];
      projection = Projection(network, layout, connections[i]);
      projection.build(network, places, seed, cancel);
    } catch (...) {
      failures[i] = std::current_exception();  // None may leave an OpenMP thread.
    }
  }
  for (const auto& failure : failures)
    if (failure) std::rethrow_exception(failure);
}

void Circuit::adopt_connections() {
  for (std::size_t c = 0; c < projections.size(); ++c) {
    const auto type = network.connections[c].prunable_as;
    const auto set = learner.set_of(false, c);
    if (!type && !set) continue;
    projections[c].for_each([&](const Synapse& synapse) {
      if (type) rewirer.types()[*type].add(synapse);
      if (set) learner.groups_of(*set)[std::signbit(synapse.weight) ? 1 : 0].add(synapse);
    });
    projections[c] = Projection(network, layout, c);
  }
  for (auto& population : growth) population.add_bound_to_z();
  learner.start();
}

void Circuit::restore(const Circuit& other) {
  if (network.connections != other.network.connections) projections = other.projections;
  if (network != other.network) network = other.network;
  rewiring_seed = other.rewiring_seed;
  now = other.now;
  interval_start = other.interval_start;
  rewired_until = other.rewired_until;
  rewiring_on = other.rewiring_on;
  growth_on = other.growth_on;
  // Lists of equal length keep their storage, and with it what points into them.
  spike_counts = other.spike_counts;
  neurons = other.neurons;
  growth = other.growth;
  drives = other.drives;
  rewirer.restore(other.rewirer);
  inbox.restore(other.inbox);
  learner = other.learner;
}

DelayRange Circuit::delay_range() const {
  DelayRange range;
  for (const auto& projection : projections)
    range.include(projection.delay_range().shortest, projection.delay_range().longest);
  for (std::size_t type = 0; type < rewirer.types().size(); ++type) {
    if (rewirer.types()[type].plastic()) continue;
    const SynapseType& rules = network.rewiring->types[type];
    std::set<std::size_t> joined;
    for (const auto& pair : rewirer.types()[type].pairs()) joined.insert({pair.from, pair.to});
    const DelayRange& existing = rewirer.types()[type].delay_range();
    const DelaySampler coming(rules.delay_ms, network.dt_ms, rules.delay_ms_per_mm);
    range.include(existing.shortest, existing.longest);
    range.include(coming.shortest(), coming.longest(farthest_mm(network, joined)));
  }
  if (!learner.sets().empty()) range.include(1, 1);
  return range;
}

void Circuit::close_growth_interval() {
  const FlushDenormals flush;
  for (std::size_t p = 0; p < growth.size(); ++p)
    growth[p].close_interval(now - interval_start, growth_on, 0,
                             padded(network.populations[p].size));
  interval_start = now;
}

}  // namespace espalier::simulator
