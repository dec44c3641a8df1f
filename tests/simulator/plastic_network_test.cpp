// Plastic synapses together with growth, threads, snapshots and changes.
#include <set>

#include "espalier/random/stream.hpp"
#include "networks.hpp"

namespace espalier::simulator {
namespace {

constexpr Step kPlasticEnd = 2000;

/// Every mechanism at once, on fixed and on grown synapses.
Network plastic_network() {
  Network network = busy_network();
  const Stdp triplet{.a_plus = 0.05,
                     .a_minus = 0.05,
                     .tau_plus_ms = 2,
                     .mu_plus = 0.2,
                     .mu_minus = 0.2,
                     .w_max = 90,
                     .a3_plus = 0.02,
                     .a3_minus = 0.02};
  const Stdp dendritic{
      .a_plus = 0.1, .a_minus = 0.1, .mu_plus = 1, .w_max = 40, .delay = Stdp::Delay::dendritic};
  network.connections[0].plasticity = {
      .stdp = triplet,
      .inhibitory_stdp = dendritic,
      .normalization = Normalization{.interval_ms = 11, .sources_first = true},
      .replacement = Replacement{.interval_ms = 13,
                                 .threshold = 10,
                                 .weight = Uniform{5, 15},
                                 .clustering = Clustering{},
                                 .pruning = 0.98},
      .activity_tau_ms = 50};
  network.connections[1].delay_ms_per_mm = 4;
  network.connections[1].plasticity = {
      .stdp = dendritic,
      .short_term = ShortTerm{0.5, 50, 100, 10},
      .replacement = Replacement{.interval_ms = 9,
                                 .threshold = 20.5,
                                 .weak_checks = 3,
                                 .target = Replacement::Target::random,
                                 .weight = 20.0,
                                 .kernel = DistanceKernel{.scale_mm = 0.3}}};
  SynapseType& near = network.rewiring.value().types[0];
  near.delay_ms_per_mm = 2;
  near.deletion = SynapseType::Deletion::weakest;
  near.plasticity = {.stdp = Stdp{.a_plus = 0.1, .a_minus = 0.1, .pairing = Stdp::Pairing::nearest},
                     .short_term = ShortTerm{}};
  return network;
}

const std::string& plastic_state() {
  static const std::string state = [] {
    Simulation simulation(plastic_network(), 1);
    simulation.advance_to(kPlasticEnd);
    return saved(simulation);
  }();
  return state;
}

}  // namespace

TEST_CASE("the plastic test network learns, replaces and grows") {
  Simulation simulation(plastic_network(), 1);
  simulation.advance_to(kPlasticEnd);
  const Sample sample = simulation.sample();
  std::vector<std::uint64_t> synapses(3), replaced(3);
  for (const auto& group : sample.weights) {
    synapses.at(group.set) += group.synapses;
    replaced.at(group.set) += group.replaced;
  }
  CHECK(replaced[0] > 100);
  CHECK(replaced[1] > 100);
  CHECK(synapses[2] == sample.synapses[0]);
  const auto learned = grown(simulation);
  CHECK(learned.size() == synapses[2]);
  CHECK(
      std::any_of(learned.begin(), learned.end(), [](const Synapse& s) { return s.weight > 0.5; }));

  std::set<std::pair<NeuronId, NeuronId>> pairs;
  for (const Synapse& s : fixed(simulation, 1)) pairs.emplace(s.source, s.target);
  CHECK(pairs.size() == fixed(Simulation(plastic_network(), 1), 1).size());
}

TEST_CASE("threads, vector width, pauses and reading do not change a bit of a plastic network") {
  const std::string& expected = plastic_state();
  const SimdScope simd(active_simd() == "portable" ? "portable" : "avx2");
  Simulation simulation(plastic_network(), 1,
                        {.threads = GENERATE(1, 2, 3), .min_neurons_per_thread = 16});
  random::Stream stream(3);
  while (simulation.now() < kPlasticEnd) {
    simulation.advance_to(std::min<Step>(kPlasticEnd, simulation.now() + stream.below(200)));
    simulation.sample();
    fixed(simulation);
  }
  CHECK((saved(simulation) == expected));
}

TEST_CASE("a plastic network goes on from a snapshot or a copy as if it had not stopped") {
  Simulation first(plastic_network(), 1);
  first.advance_to(GENERATE(0, 130, 731, 1234));
  std::istringstream in(saved(first));
  Simulation opened(plastic_network(), in, {.threads = 2, .min_neurons_per_thread = 16});
  Simulation copy(plastic_network(), 1);
  copy.advance_to(333);
  copy.restore(first);
  for (Simulation* simulation : {&opened, &copy}) {
    simulation->advance_to(kPlasticEnd);
    CHECK((saved(*simulation) == plastic_state()));
  }
}

TEST_CASE("synapses that learn nothing act as fixed ones do, also while they are rewired") {
  // Whole numbers add up the same in any order.
  Network plain = busy_network();
  plain.inputs = {{PoissonTrain{10000}, 0, 7.0}, {PoissonTrain{10000}, 1, 19.0}};
  plain.connections[0].weight = 30.0;
  // The two kinds count a pair's synapses in another order where their delays differ.
  plain.rewiring->types[0].multapses = false;
  plain.connections[0].inhibitory_share = 0.5;
  plain.connections[1].delay_ms_per_mm = 3;
  for (auto& type : plain.rewiring.value().types) type.weight = type.name == "near" ? 2.0 : -1.0;
  Network plastic = plain;
  const Plasticity idle{.stdp = Stdp{.w_max = 100}};
  for (auto& connection : plastic.connections) connection.plasticity = idle;
  for (auto& type : plastic.rewiring.value().types) type.plasticity = idle;
  Simulation a(plain, 1), b(plastic, 1);
  const auto spikes = spikes_until(a, kPlasticEnd);
  CHECK(spikes.size() > 100);
  CHECK((spikes == spikes_until(b, kPlasticEnd)));
  CHECK((grown(a) == grown(b)));
  for (const std::size_t p : {0, 1}) CHECK((a.neuron_states(p).v_mv == b.neuron_states(p).v_mv));
}

TEST_CASE("a rule's numbers can change in a running network, but not which rules there are") {
  Simulation simulation(plastic_network(), 1);
  simulation.advance_to(700);
  const auto before = fixed(simulation);
  Network changed = plastic_network();
  changed.connections[0].plasticity = {
      .stdp = Stdp{.w_max = 1e3},
      .inhibitory_stdp = Stdp{.w_max = 1e3, .delay = Stdp::Delay::dendritic},
      .activity_tau_ms = 10};
  simulation.change(changed);
  simulation.advance_to(kPlasticEnd);
  CHECK((fixed(simulation) == before));
  changed.connections[0].plasticity.reset();
  CHECK_THROWS_WITH(simulation.change(changed), CONTAINS("cannot gain or lose a rule"));
}

TEST_CASE("a lesion takes grown plastic synapses, and its neurons get no replacements") {
  Simulation simulation(plastic_network(), 1);
  simulation.advance_to(1000);
  std::vector<std::uint32_t> dead(20);
  std::iota(dead.begin(), dead.end(), 0);
  const auto touches_dead = [](const Synapse& s) {
    return (s.source.population == 0 && s.source.index < 20) ||
           (s.target.population == 0 && s.target.index < 20);
  };
  const auto count = [&](const std::vector<Synapse>& synapses) {
    return std::count_if(synapses.begin(), synapses.end(), touches_dead);
  };
  REQUIRE(count(grown(simulation)) > 0);
  simulation.lesion(0, dead);
  CHECK(count(grown(simulation)) == 0);
  const auto before = count(fixed(simulation, 1));
  simulation.advance_to(kPlasticEnd);
  CHECK(count(fixed(simulation, 1)) < before / 2);
}

TEST_CASE("fixed and grown synapses take their delays from distance") {
  Network network;
  network.populations = {cells("A", 30, {still_element("axon", 5), still_element("dendrite", 5)})};
  network.populations[0].positions = DrawnPositions{{0, 0, 0}, {3, 2, 1}};
  network.connections = {{.rule = AllToAll{}, .delay_ms = 0.0, .delay_ms_per_mm = 10}};
  network.rewiring = one_type();
  network.rewiring->types[0].delay_ms = 0.0;
  network.rewiring->types[0].delay_ms_per_mm = 10;
  Simulation simulation(network, 1);
  simulation.advance_to(1);
  const auto places = simulation.positions(0);
  for (const auto& synapses : {fixed(simulation), grown(simulation)}) {
    REQUIRE(synapses.size() >= 150);
    for (const Synapse& s : synapses) {
      const Point &a = places[s.source.index], &b = places[s.target.index];
      const double steps = 100 * std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
      CHECK(s.delay_steps == std::max(1.0, std::round(steps)));
    }
  }
}

}  // namespace espalier::simulator
