#include <rapidcheck.h>

#include <set>

#include "networks.hpp"

namespace espalier::simulator {
namespace {

Element growing(std::string name, double z, double growth_per_ms) {
  Element element = still_element(std::move(name), z);
  element.growth_per_ms = growth_per_ms;
  return element;
}

/// Silent neurons, which therefore gain or lose elements at their growth rates.
Network silent_pair(std::uint32_t senders, Element axon, std::uint32_t receivers,
                    Element dendrite) {
  return {.dt_ms = 1,
          .populations = {cells("senders", senders, {std::move(axon)}),
                          cells("receivers", receivers, {std::move(dendrite)})},
          .rewiring = one_type()};
}

std::vector<Synapse> sorted(std::vector<Synapse> synapses) {
  std::ranges::sort(synapses);
  return synapses;
}

}  // namespace

TEST_CASE("the table holds just what the log says was made and not deleted") {
  CHECK(rc::check([](std::uint64_t seed, bool weights, bool weakest, bool multapses, bool plastic) {
    Network network = silent_pair(*rc::gen::inRange(1U, 40U), still_element("axon", 0),
                                  *rc::gen::inRange(1U, 40U), still_element("dendrite", 0));
    network.populations.push_back(cells("crowd", *rc::gen::element(1U, 2000U)));
    SynapseType& type = network.rewiring->types[0];
    type.multapses = multapses;
    if (weights) type.weight = Uniform{-1, 1};
    if (weakest) type.deletion = SynapseType::Deletion::weakest;
    if (plastic) type.plasticity = Plasticity{.short_term = ShortTerm{}};
    type.delay_ms = *rc::gen::element<Value>(1.0, 280.0, Uniform{1, 200});
    Simulation simulation(network, seed);
    std::multiset<Synapse> logged;
    simulation.set_recorders({.on_synapse_change = [&](const SynapseChange& change) {
      RC_ASSERT(change.made || logged.contains(change.synapse));
      change.made ? logged.insert(change.synapse) : logged.erase(logged.find(change.synapse));
    }});
    for (Step step = 2; step <= 12; step += 2) {
      for (const std::size_t p : {0, 1})
        network.populations[p].elements[0].growth_per_ms = *rc::gen::inRange(-8, 14);
      if (step == 8) type.delay_ms = *rc::gen::element<Value>(2.0, 300.0);
      simulation.change(network);
      simulation.advance_to(step);
      const auto held = grown(simulation);
      RC_ASSERT(
          std::ranges::is_sorted(held, {}, [](auto& s) { return std::pair(s.source, s.target); }));
      RC_ASSERT(std::ranges::equal(sorted(held), logged));
    }
    std::istringstream in(saved(simulation));
    const Simulation opened(network, in);
    RC_ASSERT(std::ranges::equal(grown(opened), grown(simulation)));
    RC_ASSERT(opened.neuron_states(1).bound == simulation.neuron_states(1).bound);
  }));
}

TEST_CASE("many synapses are deleted uniformly, or the weakest of each neuron") {
  const bool at_pre = GENERATE(true, false), plastic = GENERATE(true, false);
  // Each hub has a synapse with each of 20 partners, and loses 7 in one rewiring.
  Network network =
      at_pre ? silent_pair(500, growing("axon", 0, -7), 20, still_element("dendrite", 0))
             : silent_pair(20, still_element("axon", 0), 500, growing("dendrite", 0, -7));
  network.connections = {{.from = 0, .to = 1, .weight = Uniform{1, 2}, .prunable_as = 0}};
  if (plastic) network.rewiring->types[0].plasticity = Plasticity{.short_term = ShortTerm{}};
  const auto hub = [&](const Synapse& s) { return (at_pre ? s.source : s.target).index; };
  const auto partner = [&](const Synapse& s) { return (at_pre ? s.target : s.source).index; };

  Simulation by_chance(network, 1);
  by_chance.advance_to(1);
  std::vector<double> lost(20, 500);
  for (const auto& synapse : grown(by_chance)) --lost[partner(synapse)];
  CHECK(by_chance.sample().synapses[0] == 500 * 13);
  CHECK(goodness_of_fit(lost, std::vector<double>(20, 1)) > kSignificance);

  network.rewiring->types[0].deletion = SynapseType::Deletion::weakest;
  Simulation by_weight(network, 1);
  const auto weights_by_hub = [&] {
    std::vector<std::multiset<float>> weights(500);
    for (const auto& synapse : grown(by_weight)) weights[hub(synapse)].insert(synapse.weight);
    return weights;
  };
  auto expected = weights_by_hub();
  for (auto& own : expected) own.erase(own.begin(), std::next(own.begin(), 7));
  by_weight.advance_to(1);
  CHECK((weights_by_hub() == expected));
}

TEST_CASE("large batches onto over 65,536 neurons give the same bits on any threads") {
  // The larger number needs targets of 32 bits.
  const std::uint32_t targets = GENERATE(66'000, 263'000);
  Network network = silent_pair(60, growing("axon", 0.04 * targets, -0.008 * targets), targets,
                                growing("dendrite", 2, -1));
  SynapseType& type = network.rewiring->types[0];
  type.weight = Uniform{1, 2};
  type.delay_ms = Uniform{1, 6};
  type.deletion = GENERATE(SynapseType::Deletion::random, SynapseType::Deletion::weakest);
  if (targets < 100'000 && GENERATE(true, false))
    type.plasticity = Plasticity{.short_term = ShortTerm{}};
  const auto state_on = [&](int threads) {
    Simulation simulation(network, 1, {.threads = threads});
    simulation.advance_to(1);
    std::vector<std::uint32_t> indegrees(targets);
    for (const auto& synapse : grown(simulation)) ++indegrees[synapse.target.index];
    CHECK((indegrees == std::vector<std::uint32_t>(targets, 1)));
    std::istringstream in(saved(simulation));
    CHECK((grown(Simulation(network, in)) == grown(simulation)));
    return in.str();
  };
  CHECK((state_on(1) == state_on(3)));
}

TEST_CASE("without `pre`, sources are chosen by preference among the living, and never run out") {
  Network network{.populations = {cells("few", 2), cells("many", 6), cells("unnamed", 5),
                                  cells("receivers", 50, {still_element("dendrite", 100)})},
                  .rewiring = one_type()};
  SynapseType& type = network.rewiring->types[0];
  type.pre.clear();
  CHECK_THROWS_WITH(Simulation(network, 1), CONTAINS("pre: is missing"));
  type.pairs = {{0, 3, 4}, {1, 3, 1}};
  if (GENERATE(true, false)) {
    type.kernel = DistanceKernel{.scale_mm = 1e6};
    for (auto& population : network.populations)
      population.positions = DrawnPositions{{0, 0, 0}, {1, 1, 1}};
  }
  Simulation simulation(network, 1);
  simulation.lesion(1, std::vector<std::uint32_t>{2});
  simulation.advance_to(0);
  std::vector<double> counts;
  for (const std::size_t p : {0, 1, 2})
    for (const auto count : simulation.neuron_states(p).synapses_out) counts.push_back(count);
  CHECK(simulation.sample().synapses[0] == 5000);
  CHECK(goodness_of_fit(counts, {4, 4, 1, 1, 0, 1, 1, 1, 0, 0, 0, 0, 0}) > kSignificance);
}

TEST_CASE("scaled weights are those of a new draw, and need none") {
  const auto scaled = [](int kind, double factor) -> Value {
    if (kind == 0) return 3 * factor;
    if (kind == 1) return Uniform{factor, 2 * factor};
    return Normal{-4 * factor, 0.7 * factor, -kUnbounded, 0};
  };
  const int kind = GENERATE(0, 1, 2);
  Network network{.populations = {cells("all", 30)},
                  .connections = {{0, 0, FixedIndegree{9}, scaled(kind, 1), Uniform{1, 3}}}};
  network.connections[0].inhibitory_share = GENERATE(0.0, 0.3);
  std::atomic<bool> no_draws = false;
  Simulation simulation(network, 1, {.cancel = &no_draws});
  no_draws = true;
  for (const double factor : {0.025, 0.0, 7.3, 1.0}) {
    network.connections[0].weight = scaled(kind, factor);
    std::istringstream in(saved(simulation));
    simulation = Simulation(network, in, {.cancel = &no_draws});
    const auto ours = fixed(simulation), drawn = fixed(Simulation(network, 1));
    REQUIRE(ours.size() == drawn.size());
    for (std::size_t k = 0; k < ours.size(); ++k) {
      CHECK(std::tie(ours[k].source, ours[k].target, ours[k].delay_steps) ==
            std::tie(drawn[k].source, drawn[k].target, drawn[k].delay_steps));
      CHECK(std::abs(ours[k].weight - drawn[k].weight) <= 0x1p-22 * std::abs(drawn[k].weight));
    }
  }
  network.connections[0].weight = Normal{5, 2};
  CHECK_THROWS_AS(simulation.change(network), Cancelled);
}

TEST_CASE("a narrow kernel without multapses gives the chances of drawing one after another") {
  // Twelve sources on a line, of which each target takes 8. Nearly all draws repeat a near one.
  constexpr std::uint32_t kSources = 12, kTaken = 8, kTargets = 20'000;
  Network network{
      .populations = {cells("sources", kSources), cells("targets", kTargets)},
      .connections = {{.from = 0,
                       .to = 1,
                       .rule = FixedIndegree{kTaken},
                       .multapses = false,
                       .kernel = DistanceKernel{DistanceKernel::Shape::exponential, 1}}}};
  std::vector<Point> line;
  for (double x = 0; line.size() < kSources; ++x) line.push_back({x, 0, 0});
  network.populations[0].positions = line;
  network.populations[1].positions = std::vector<Point>(kTargets);

  std::vector<double> chance_of_set(1 << kSources), chances;
  chance_of_set[0] = 1;
  for (unsigned set = 0; set < chance_of_set.size(); ++set) {
    double left = 0;
    for (int n = 0; n < int{kSources}; ++n) left += (set >> n & 1) == 0 ? std::exp(-n) : 0;
    for (int n = 0; n < int{kSources}; ++n)
      if ((set >> n & 1) == 0)
        chance_of_set[set | 1 << n] += chance_of_set[set] * std::exp(-n) / left;
    chances.push_back(std::popcount(set) == kTaken ? chance_of_set[set] : 0);
  }
  std::vector<std::vector<Synapse>> drawn;
  for (const bool first_release : {false, true}) {
    drawn.push_back(fixed(Simulation(network, 1, {.first_release_draws = first_release})));
    std::vector<unsigned> sets(kTargets);
    for (const auto& synapse : drawn.back())
      sets[synapse.target.index] |= 1U << synapse.source.index;
    std::vector<double> counts(chances.size());
    for (const auto set : sets) ++counts[set];
    CHECK(drawn.back().size() == std::size_t{kTaken} * kTargets);
    CHECK(goodness_of_fit(counts, chances) > kSignificance);
  }
  CHECK((drawn[0] != drawn[1]));
}

}  // namespace espalier::simulator
