#include <rapidcheck.h>

#include "espalier/random/stream.hpp"
#include "networks.hpp"
#include "team_size.hpp"

namespace espalier::simulator {
namespace {

/// The busy network, with a silent crowd that makes its inbox too large for a cache, so that rows
/// are sorted by delay.
Network crowded_network() {
  Network network = busy_network();
  network.populations.push_back(cells("crowd", 6000));
  network.connections.push_back({3, 2, FixedIndegree{120}, Normal{0, 0.05}, Uniform{0.7, 6}});
  network.connections.push_back({2, 1, AllToAll{}, -0.5, Normal{3, 1, 0.7}});
  // From one population: the same targets twice, and weights that differ between targets.
  network.connections.push_back({2, 1, FixedIndegree{20}, Normal{0.3, 1}, 3.0});
  network.connections.push_back({2, 0, FixedIndegree{50}, 0.7, Uniform{1, 5}});
  network.connections.push_back({2, 1, FixedIndegree{20}, 0.1, Uniform{2, 40}});
  network.connections.push_back({3, 1, FixedIndegree{20}, Normal{0, 2}, Uniform{1, 5}});
  network.rewiring->types[1].delay_ms = Uniform{0.7, 6};
  return network;
}

/// Through a change, a lesion, a snapshot and a copy, all with spikes on their way.
std::string state_after_events(const Network& network, const Options& options) {
  Simulation first(network, 1, options);
  first.advance_to(411);
  Network changed = network;
  changed.connections[0].weight = Normal{0, 45};
  changed.connections[1].weight = -15.0;
  first.change(changed);
  first.advance_to(627);
  first.lesion(1, std::vector<std::uint32_t>{9, 3, 9});
  first.advance_to(851);
  changed.connections[2].delay_ms = Uniform{1, 20};
  first.change(changed);
  first.advance_to(902);
  std::istringstream in(saved(first));
  Simulation second(changed, in, options);
  second.advance_to(1003);
  changed.connections[2].weight = Uniform{-2, 0};
  second.change(changed);
  second.advance_to(1051);
  first.restore(second);
  first.advance_to(1300);
  std::ostringstream listed;
  for (std::size_t c = 0; c < network.connections.size(); ++c)
    for (const auto& s : fixed(first, c))
      listed << s.source.index << s.target.index << s.weight << s.delay_steps;
  return saved(first) + listed.str();
}

/// The seconds that a number of steps take, for a team that gets `step_s(threads)` and
/// `cores(threads)` from the machine.
template <class Pace, class Cores>
double seconds_with(TeamSize& team, Step steps, Pace step_s, Cores cores) {
  double total_s = 0;
  for (; steps > 0; steps -= 64) {
    const double wall_s = 64 * step_s(team.threads());
    total_s += wall_s;
    team.record(64, wall_s, wall_s * cores(team.threads()));
  }
  return total_s;
}

}  // namespace

TEST_CASE("delivery when due gives the bits of delivery at once, on any threads") {
  const Network network = GENERATE(busy_network(), crowded_network());
  const std::string at_once = state_after_events(network, {.delivery = Delivery::at_once});
  CHECK((state_after_events(network, {.delivery = Delivery::when_due}) == at_once));
  CHECK((state_after_events(network, {.threads = 3,
                                      .min_neurons_per_thread = 16,
                                      .delivery = Delivery::when_due}) == at_once));
}

TEST_CASE("each synapse's weight arrives after its own delay, whatever thread owns its target") {
  CHECK(rc::check([](std::uint64_t seed, bool when_due, bool grown_ones) {
    // Without a leak, V is the sum of what has arrived. Whole weights make that sum exact.
    Network network{.populations = {cells("sender", 3, {still_element("axon", 0)}),
                                    cells("receivers",
                                          *rc::gen::weightedElement<unsigned>(
                                              {{20, 40}, {4, 70'000}, {2, 263'000}}),
                                          {still_element("dendrite", 0)})}};
    network.populations[0].params = {{"V_m", 0.0}};
    network.populations[1].model = "iaf_psc_delta";
    network.populations[1].params = {
        {"tau_m", 1e12}, {"E_L", 0.0}, {"V_m", 0.0}, {"V_reset", 0.0}, {"V_th", 1e6}};
    random::Stream stream(seed);
    Listed listed;
    const std::uint32_t targets = network.populations[1].size;
    const std::uint64_t longest = targets > 40 ? 12 : *rc::gen::element(1, 12, 300);
    for (int k = 0; k < 400; ++k)
      listed.synapses.push_back({static_cast<std::uint32_t>(stream.below(3)),
                                 static_cast<std::uint32_t>(stream.below(targets)),
                                 static_cast<double>(stream.below(19)) - 9,
                                 0.1 * static_cast<double>(1 + stream.below(longest))});
    network.connections = {{.from = 0, .to = 1, .rule = listed}};
    if (grown_ones) network.rewiring = one_type(0.5), network.connections[0].prunable_as = 0;
    Simulation simulation(network, 1,
                          {.threads = 2,
                           .min_neurons_per_thread = 16,
                           .delivery = when_due ? Delivery::when_due : Delivery::at_once});
    for (const Step step : {Step{2}, Step{7}, static_cast<Step>(longest) + 8}) {
      simulation.advance_to(step);
      std::vector<double> expected(targets);
      for (const auto& synapse : listed.synapses)
        if (1 + std::lround(synapse.delay_ms * 10) <= step)
          expected[synapse.target] += synapse.weight;
      RC_ASSERT(std::ranges::equal(simulation.neuron_states(1).v_mv, expected));
    }
  }));
}

TEST_CASE("a team gives way to a busy program, and takes its cores back when that ends") {
  constexpr Step kSteps = 200'000;
  TeamSize team(2);
  const auto idle_step_s = [](int threads) { return 1e-4 / threads; };
  const auto idle_cores = [](int threads) { return threads; };
  CHECK(seconds_with(team, kSteps, idle_step_s, idle_cores) == Approx(10).epsilon(0.001));
  CHECK(seconds_with(
            team, kSteps, [](int threads) { return threads == 1 ? 1e-4 : 8e-4; },
            [](int threads) { return threads == 1 ? 1 : 1.4; }) < 1.1 * 20);
  CHECK(seconds_with(team, kSteps, idle_step_s, idle_cores) < 1.15 * 10);
}

TEST_CASE("a team that is short of cores stays whole where a smaller one is slower") {
  TeamSize team(2);
  CHECK(seconds_with(
            team, 200'000, [](int threads) { return threads == 1 ? 1e-4 : 0.6e-4; },
            [](int threads) { return 0.8 * threads; }) < 1.1 * 12);
}

}  // namespace espalier::simulator
