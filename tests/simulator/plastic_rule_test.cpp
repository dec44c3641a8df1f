// Each rule against its definition, worked out from the spike times in double precision.
#include <cmath>

#include "espalier/random/stream.hpp"
#include "networks.hpp"

namespace espalier::simulator {
namespace {

using Train = std::vector<Step>;

Population source_cells(std::string name, std::uint32_t size) {
  return {.name = std::move(name), .size = size, .model = "spike_source"};
}

/// One population of sources onto another, so that the test sets every spike.
Network forced_network(const Plasticity& rules, std::uint32_t size, Value weight, Value delay_ms) {
  return {.dt_ms = 1,
          .populations = {source_cells("pre", size), source_cells("post", size)},
          .connections = {{.from = 0,
                           .to = 1,
                           .rule = AllToAll{},
                           .weight = weight,
                           .delay_ms = delay_ms,
                           .plasticity = rules}}};
}

void force(Simulation& simulation, std::uint32_t population, const std::vector<Train>& trains) {
  std::vector<Spike> spikes;
  for (std::uint32_t n = 0; n < trains.size(); ++n)
    for (const Step step : trains[n]) spikes.push_back({step, {population, n}});
  std::stable_sort(spikes.begin(), spikes.end(),
                   [](const Spike& a, const Spike& b) { return a.step < b.step; });
  simulation.schedule_spikes(population, spikes);
}

std::vector<Train> random_trains(std::size_t count, Step end, random::Stream& stream) {
  std::vector<Train> trains(count);
  for (Train& train : trains)
    for (Step step = 1; step < end; ++step)
      if (stream.below(25) == 0) train.push_back(step);
  return trains;
}

/// A sum over earlier spikes, where the simulator keeps traces.
double pair_sum(const Train& earlier, Step now, double tau_ms, Stdp::Pairing pairing) {
  double sum = 0;
  for (const Step step : earlier)
    sum = (pairing == Stdp::Pairing::nearest ? 0 : sum) + std::exp((step - now) / tau_ms);
  return sum;
}

double weight_by_definition(const Stdp& r, double w, const Train& pre, const Train& post,
                            Step delay, Step end) {
  Train pres, posts;
  const auto clip = [&] { w = std::clamp(w, r.w_min, r.w_max); };
  const auto source_fires = [&](Step t) {
    const bool late =
        r.depression_window_ms && (posts.empty() || t - posts.back() > *r.depression_window_ms);
    const double y = late ? 0 : pair_sum(posts, t, r.tau_minus_ms, r.pairing);
    w -= y * (r.a_minus + r.a3_minus * pair_sum(pres, t, r.tau_x_ms, r.pairing)) *
             std::pow(w - r.w_min, r.mu_minus) +
         r.per_spike;
    clip();
    if (r.depression_window_ms && !late)
      pres.clear();
    else
      pres.push_back(t);
  };
  const auto target_fires = [&](Step t) {
    w += pair_sum(pres, t, r.tau_plus_ms, r.pairing) *
         (r.a_plus + r.a3_plus * pair_sum(posts, t, r.tau_y_ms, r.pairing)) *
         std::pow(r.w_max - w, r.mu_plus);
    clip();
    if (r.depression_window_ms) pres.clear();
  };
  for (Step t = 1; t <= end; ++t) {
    const bool source = std::binary_search(pre.begin(), pre.end(),
                                           t - (r.delay == Stdp::Delay::axonal ? delay : 0));
    const bool target = std::binary_search(post.begin(), post.end(),
                                           t - (r.delay == Stdp::Delay::dendritic ? delay : 0));
    const bool source_first = r.simultaneous == Stdp::Simultaneous::potentiate;
    if (source && source_first) source_fires(t);
    if (target) target_fires(t);
    const bool unseen = r.simultaneous == Stdp::Simultaneous::ignore;
    if (target && !unseen) posts.push_back(t);
    if (source && !source_first) source_fires(t);
    if (target && unseen) posts.push_back(t);
  }
  return w;
}

Stdp random_rule(random::Stream& stream) {
  const auto between = [&](double low, double high) {
    return low + (high - low) * stream.uniform();
  };
  const auto sometimes = [&](double high) { return stream.below(2) == 0 ? 0 : between(0, high); };
  const auto exponent = [&] { return std::array{0.0, 1.0, 0.2, 1.5}[stream.below(4)]; };
  Stdp rule{.a_plus = between(0, 0.03),
            .a_minus = between(-0.01, 0.03),
            .tau_plus_ms = between(3, 30),
            .tau_minus_ms = between(3, 30),
            .mu_plus = exponent(),
            .mu_minus = exponent(),
            .w_min = 0.25,
            .w_max = 2,
            .a3_plus = sometimes(0.01),
            .a3_minus = sometimes(0.01),
            .tau_x_ms = between(30, 100),
            .tau_y_ms = between(30, 100),
            .per_spike = sometimes(0.005),
            .pairing = static_cast<Stdp::Pairing>(stream.below(2)),
            .delay = static_cast<Stdp::Delay>(stream.below(3)),
            .simultaneous = static_cast<Stdp::Simultaneous>(stream.below(3))};
  if (rule.pairing == Stdp::Pairing::nearest && rule.a3_minus == 0 && stream.below(2) == 0)
    rule.depression_window_ms = 4;
  return rule;
}

/// What each of one source's spikes adds to a membrane that neither leaks nor fires.
std::vector<double> jumps_mv(const Plasticity& rules, const Train& train,
                             PlasticitySwitches switches = {}) {
  Network network = forced_network(rules, 1, 1.0, 2.0);
  network.populations[1].model = "iaf_psc_delta";
  network.populations[1].params = {
      {"tau_m", 1e9}, {"V_th", 1e6}, {"E_L", 0.0}, {"V_reset", 0.0}, {"V_m", 0.0}};
  Simulation simulation(network, 1);
  simulation.set_plasticity_switches(switches);
  force(simulation, 0, {train});
  std::vector<double> jumps;
  for (const Step step : train) {
    simulation.advance_to(step + 1);
    const double before_mv = simulation.neuron_states(1).v_mv[0];
    simulation.advance_to(step + 2);
    jumps.push_back(simulation.neuron_states(1).v_mv[0] - before_mv);
  }
  return jumps;
}

}  // namespace

TEST_CASE("any spike-timing rule gives the weights that its sums over spikes give") {
  constexpr Step kEnd = 1300;  // Longer than the time after which traces are rescaled.
  random::Stream stream(GENERATE(range(1, 121)));
  const Plasticity rules{.stdp = random_rule(stream), .inhibitory_stdp = random_rule(stream)};
  const Value delay_ms = stream.below(2) == 0 ? Value(3.0) : Value(Uniform{1, 12});
  Network network = forced_network(rules, 4, Uniform{0.3, 1.9}, delay_ms);
  network.connections[0].inhibitory_share = 0.3;
  Simulation simulation(network, stream.below(1000));
  const auto pre = random_trains(4, kEnd, stream), post = random_trains(4, kEnd, stream);
  force(simulation, 0, pre);
  force(simulation, 1, post);
  const auto before = fixed(simulation);
  simulation.advance_to(kEnd);
  const auto after = fixed(simulation);
  REQUIRE(after.size() == 16);
  for (std::size_t k = 0; k < after.size(); ++k) {
    const Synapse& s = before[k];
    const double expected = weight_by_definition(
        (s.weight < 0 ? rules.inhibitory_stdp : rules.stdp).value(), std::abs(s.weight),
        pre[s.source.index], post[s.target.index], s.delay_steps, kEnd);
    CHECK(after[k].weight == Approx(std::copysign(expected, s.weight)).margin(2e-5));
  }
}

TEST_CASE("ignored simultaneous spikes pair only with earlier ones") {
  const auto pairing = GENERATE(Stdp::Pairing::all_to_all, Stdp::Pairing::nearest);
  const Stdp rule{.a_plus = 0.1,
                  .a_minus = 0.3,
                  .tau_plus_ms = 10,
                  .w_max = 5,
                  .pairing = pairing,
                  .delay = Stdp::Delay::dendritic,
                  .simultaneous = Stdp::Simultaneous::ignore};
  Simulation simulation(forced_network({.stdp = rule}, 1, 1.0, 2.0), 1);
  force(simulation, 0, {{10, 30}});
  force(simulation, 1, {{8, 28}});  // They reach the synapse with the source's.
  simulation.advance_to(20);
  CHECK(fixed(simulation)[0].weight == 1);
  simulation.advance_to(40);
  CHECK(fixed(simulation)[0].weight == Approx(1 + 0.1 * std::exp(-2.0) - 0.3 * std::exp(-1.0)));
}

TEST_CASE("a spike carries the weight that the synapse has when it arrives") {
  Network network = forced_network({.stdp = Stdp{.a_plus = 1, .w_max = 5}}, 1, 1.0, 10.0);
  network.populations[1].model = "iaf_psc_delta";
  network.populations[1].params = {{"tau_m", 1e9}, {"t_ref", 0.0}};
  network.inputs = {{SpikeTimes{{24}}, 1, 100.0, 1.0}};
  Simulation simulation(network, 1);
  force(simulation, 0, {{5, 20}});  // The second is on its way when the target fires, at 25.
  simulation.advance_to(30);
  CHECK(simulation.neuron_states(1).v_mv[0] == Approx(-70 + 1 + std::exp(-10 / 20.0)).margin(1e-4));
}

TEST_CASE("short-term plasticity follows its differential equations") {
  const ShortTerm rule = GENERATE(ShortTerm{0.5, 800, 0, 0}, ShortTerm{0.5, 50, 1000, 10},
                                  ShortTerm{0.1, 30, 200, 30});
  const Train train = {3, 8, 12, 40, 45, 200, 204, 900};
  const auto jumps = jumps_mv({.short_term = rule}, train);
  double u = 0, active = 0, inactive = 0;
  for (std::size_t k = 0; k < train.size(); ++k) {
    constexpr double kH = 1e-3;
    for (Step n = (train[k] - (k > 0 ? train[k - 1] : 0)) * 1000; n > 0; --n) {
      const double moved = rule.tau_psc_ms > 0 ? kH * active / rule.tau_psc_ms : active;
      inactive += moved - kH * inactive / rule.tau_rec_ms;
      active -= moved;
      u -= rule.tau_fac_ms > 0 ? kH * u / rule.tau_fac_ms : u;
    }
    u += rule.u * (1 - u);
    const double released = u * (1 - active - inactive);
    active += released;
    CHECK(jumps[k] == Approx(released).margin(5e-5));
  }
  for (const double jump : jumps_mv({.short_term = rule}, train, {.short_term = false}))
    CHECK(jump == Approx(rule.u).margin(1e-6));
}

TEST_CASE("weights rest while STDP or learning is off, and traces run on") {
  const Stdp rule{.a_plus = 0.5, .a_minus = 0.25, .w_max = 5};
  Simulation simulation(forced_network({.stdp = rule}, 1, 1.0, 1.0), 1);
  force(simulation, 0, {{9, 29}});
  force(simulation, 1, {{20, 40}});
  if (GENERATE(true, false))
    simulation.set_plasticity_switches({.stdp = false});
  else
    simulation.set_learning(false);
  simulation.advance_to(35);
  CHECK(fixed(simulation)[0].weight == 1);
  simulation.set_plasticity_switches({});
  simulation.set_learning(true);
  simulation.advance_to(50);
  CHECK(fixed(simulation)[0].weight == Approx(1 + 0.5 * (std::exp(-0.5) + std::exp(-1.5))));
}

TEST_CASE("a synapse's activity is its source's trace at the target's spikes, decayed") {
  Simulation simulation(forced_network({.activity_tau_ms = 500}, 1, 1.0, 2.0), 1);
  force(simulation, 0, {{8, 998}});
  force(simulation, 1, {{20, 1005}});
  simulation.advance_to(1100);
  double activity = 0;
  simulation.for_each_plastic_synapse(0, [&](const Synapse&, float value) { activity = value; });
  CHECK(activity == Approx(std::exp(-10 / 20.0 - 1080 / 500.0) + std::exp(-5 / 20.0 - 95 / 500.0)));
}

TEST_CASE("normalization scales by source and then by target") {
  const Normalization rule{.interval_ms = 50,
                           .total = GENERATE(std::optional<double>(), std::optional(3.0)),
                           .sources_first = GENERATE(false, true)};
  Plasticity rules{.stdp = Stdp{.a_plus = 0.3, .a_minus = 0.1, .w_max = 9}, .normalization = rule};
  Simulation simulation(forced_network(rules, 5, Uniform{1, 2}, 1.0), 1);
  const auto sums = [](const std::vector<Synapse>& synapses, NeuronId Synapse::*end) {
    std::array<double, 5> by_neuron{};
    for (const Synapse& s : synapses) by_neuron.at((s.*end).index) += s.weight;
    return by_neuron;
  };
  const auto starting = sums(fixed(simulation), &Synapse::target);
  random::Stream stream(2);
  force(simulation, 0, random_trains(5, 90, stream));
  force(simulation, 1, random_trains(5, 90, stream));
  simulation.advance_to(99);
  auto expected = fixed(simulation);
  const auto outgoing = sums(expected, &Synapse::source);
  for (Synapse& s : expected) s.weight /= rule.sources_first ? outgoing.at(s.source.index) : 1;
  const auto incoming = sums(expected, &Synapse::target);
  simulation.advance_to(100);
  const auto after = fixed(simulation);
  for (std::size_t k = 0; k < after.size(); ++k) {
    const auto target = after[k].target.index;
    CHECK(after[k].weight == Approx(expected[k].weight / incoming.at(target) *
                                    rule.total.value_or(starting.at(target))));
  }
}

TEST_CASE("a weak synapse is replaced when its count of checks is full") {
  // It starts weak, is strong at the third check alone, and is weak from then on.
  const auto [recovery, last_step] = GENERATE(std::pair(Replacement::Recovery::reset, 700),
                                              std::pair(Replacement::Recovery::count_down, 600));
  const Plasticity rules{
      .stdp = Stdp{.a_plus = 9, .a_minus = 9, .tau_plus_ms = 2, .tau_minus_ms = 2},
      .replacement = Replacement{.interval_ms = 100,
                                 .threshold = 0.5,
                                 .weak_checks = 4,
                                 .grace_checks = 2,
                                 .recovery = recovery,
                                 .weight = 0.25}};
  Simulation simulation(forced_network(rules, 1, 0.125, 1.0), 1);
  force(simulation, 0, {{249, 350}});
  force(simulation, 1, {{251, 350}});
  const auto replaced_by = [&](Step step) {
    simulation.advance_to(step);
    return simulation.sample().weights[0].replaced;
  };
  CHECK(replaced_by(last_step - 1) == 0);
  CHECK(replaced_by(last_step) == 1);
  CHECK(fixed(simulation).at(0).weight == 0.25);
  CHECK(replaced_by(last_step + 599) == 1);
  CHECK(replaced_by(last_step + 600) == 2);
  simulation.set_plasticity_switches({.replacement = false});
  CHECK(replaced_by(5000) == 2);
}

TEST_CASE("pruning takes each target's weakest synapses, down to its floor") {
  const Replacement rule{.interval_ms = 10, .pruning = 0.8, .pruning_floor = 0.3};
  Simulation simulation(forced_network({.replacement = rule}, 20, Uniform{0, 1}, 1.0), 1);
  const auto sorted_onto = [&](std::uint32_t target) {
    std::vector<float> weights;
    for (const Synapse& s : fixed(simulation))
      if (s.target.index == target) weights.push_back(s.weight);
    std::sort(weights.rbegin(), weights.rend());
    return weights;
  };
  auto strongest = sorted_onto(7);
  for (int check = 1; check < 9; ++check) {
    simulation.advance_to(10 * check);
    strongest.resize(std::lround(20 * std::max(std::pow(0.8, check), 0.3)));
    CHECK(sorted_onto(7) == strongest);
    CHECK(fixed(simulation).size() == 20 * strongest.size());
  }
}

TEST_CASE("new synapses take random targets, and sources and delays by distance") {
  constexpr std::uint32_t kSize = 12;
  const Replacement rule{.interval_ms = 1,
                         .threshold = 2,
                         .target = Replacement::Target::random,
                         .weight = 1.0,
                         .multapses = true,
                         .kernel = DistanceKernel{.scale_mm = 2}};
  Network network = forced_network({.replacement = rule}, kSize, 1.0, 1.0);
  std::vector<Point> line;
  for (std::uint32_t n = 0; n < kSize; ++n) line.push_back({1.0 * n, 0, 0});
  for (auto& population : network.populations) population.positions = line;
  network.connections[0].delay_ms_per_mm = 3;
  Simulation simulation(network, 1);
  std::vector<double> counts(kSize * kSize), chances;
  for (Step step = 1; step <= 100; ++step) {
    simulation.advance_to(step);
    const auto synapses = fixed(simulation);
    REQUIRE(synapses.size() == kSize * kSize);
    for (const Synapse& s : synapses) {
      ++counts[s.target.index * kSize + s.source.index];
      if (s.delay_steps != 1 + 3 * std::abs(1.0 * s.source.index - s.target.index)) FAIL("a delay");
    }
  }
  for (const Point& target : line) {
    const auto closeness = [&](const Point& p) {
      return std::exp(-std::pow(p[0] - target[0], 2) / 8);
    };
    double sum = 0;
    for (const Point& source : line) sum += closeness(source);
    for (const Point& source : line) chances.push_back(closeness(source) / sum);
  }
  CHECK(goodness_of_fit(counts, chances) > kSignificance);
}

TEST_CASE("clustered sources are drawn by the exponential of the filtered weights") {
  constexpr int kSize = 30;
  // One strong synapse, from 1 onto 29, draws those that are made onto 0, around both borders.
  const Replacement rule{.interval_ms = 1,
                         .threshold = 1,
                         .weight = 0.0,
                         .multapses = true,
                         .clustering = Clustering{.sd_sources = 2, .sd_targets = 3}};
  Network network = forced_network({.replacement = rule}, kSize, 1.0, 1.0);
  Listed listed{{{1, 29, 100, 1}}};
  listed.synapses.resize(201, {5, 0, 0, 1});
  network.connections[0].rule = listed;
  Simulation simulation(network, 1);
  std::vector<double> counts(kSize), chances;
  for (Step step = 1; step <= 100; ++step) {
    simulation.advance_to(step);
    for (const Synapse& s : fixed(simulation))
      counts[s.source.index] += s.target.index == 0 ? 1 : 0;
  }
  for (int source = 0; source < kSize; ++source) {
    const double apart = std::remainder(source - 1, kSize);
    chances.push_back(std::exp(100 * std::exp(-apart * apart / 8 - 1.0 / 18) / (2 * M_PI * 2 * 3)));
  }
  CHECK(std::accumulate(counts.begin(), counts.end(), 0.0) == 20000);
  CHECK(goodness_of_fit(counts, chances) > kSignificance);
}

}  // namespace espalier::simulator
