#include "simulator/mean_field.hpp"

#include <rapidcheck.h>

#include <complex>
#include <numbers>

#include "mean_field/rate_model.hpp"
#include "networks.hpp"

namespace espalier::simulator {
namespace {

constexpr std::uint64_t kAmpleSynapses = 1'000'000'000;

Population delta_cells(std::string name, std::uint32_t size, std::vector<Element> elements = {}) {
  Population population = cells(std::move(name), size, std::move(elements));
  population.model = "iaf_psc_delta";
  population.tau_rate_s = 2;
  return population;
}

/// A driven population grows inputs from another, until it fires at 10 Hz.
Network feedforward(double growth_per_ms) {
  Element dendrite = still_element("dendrite", 0);
  dendrite.growth_per_ms = growth_per_ms;
  return {.populations = {delta_cells("source", 5000), delta_cells("target", 500, {dendrite})},
          .inputs = {{PoissonTrain{8000}, 0, 0.2}, {PoissonTrain{5000}, 1, 0.2}},
          .rewiring = Rewiring{
              10, {{.name = "link", .post = "dendrite", .weight = 0.1, .pairs = {{0, 1}}}}}};
}

double steady_rate_hz(const Network& network, std::size_t population) {
  MeanField field(network, 1, kAmpleSynapses);
  field.advance_to(10'000);
  return field.spike_totals()[population] / network.populations[population].size;
}

}  // namespace

TEST_CASE("the table of Siegert's formula agrees with the integral itself") {
  const Membrane membrane{250, 25, 0, 0, 15, 2};
  CHECK(rc::check([&] {
    const FreePotential free{10, *rc::gen::inRange(0, 600) / 10.0,
                             *rc::gen::inRange(25, 100) / 10.0};
    const double low = -free.mean_mv / free.sigma_mv, high = (15 - free.mean_mv) / free.sigma_mv;
    constexpr int kPieces = 20'000;
    double integral = 0;
    for (int i = 0; i < kPieces; ++i) {
      const double u = std::lerp(low, high, (i + 0.5) / kPieces);
      integral += std::exp(u * u) * std::erfc(-u) * (high - low) / kPieces;
    }
    const double wanted_hz = 1000 / (2 + 10 * std::sqrt(std::numbers::pi) * integral);
    RC_ASSERT(std::abs(firing_rate_hz(membrane, free, 1e-6) / wanted_hz - 1) < 1e-4);
  }));
}

TEST_CASE("without noise, the mean field has the closed-form rate") {
  for (const double current_pa : {370.0, 380.0, 500.0, 5000.0}) {
    Network network{.dt_ms = 0.1, .populations = {cells("one", 1)}};
    network.populations[0].params["I_e"] = current_pa;
    const double rise_ms = 10 * std::log(current_pa / (current_pa - 375));
    const double wanted_hz = current_pa < 375 ? 0 : 1000 / (2 + rise_ms + 0.05);
    CHECK(steady_rate_hz(network, 0) == Approx(wanted_hz).epsilon(1e-6));
  }
}

TEST_CASE("the mean field pairs and deletes as many synapses as the rewirer does") {
  CHECK(rc::check([](std::uint64_t seed, bool multapses) {
    const auto amount = [] { return *rc::gen::inRange(10, 60); };
    Network network{.dt_ms = 1, .rewiring = one_type(100)};
    for (const char* name : {"a", "b", "c"}) {
      network.populations.push_back(
          cells(name, 200, {still_element("axon", amount()), still_element("dendrite", amount())}));
    }
    SynapseType& type = network.rewiring.value().types[0];
    const int kind = *rc::gen::inRange(0, 3);
    for (std::size_t pair = 0; kind > 0 && pair < 9; ++pair)
      type.pairs.push_back(
          {pair / 3, pair % 3, *rc::gen::element(0.0, 0.2, 1.0, 5.0) + (pair == 0 ? 1 : 0)});
    if (kind == 2) type.pre.clear();
    type.multapses = multapses;
    // The first neurons lose five dendrites between the two rewirings.
    network.populations[0].elements[1].growth_per_ms = -0.04999;
    network.populations[0].elements[1].z += 1e-6;

    Simulation spiking(network, seed);
    MeanField field(network, seed, kAmpleSynapses);
    for (const Step step : {0, 100}) {
      spiking.advance_to(step);
      field.advance_to(step);
      const auto predicted = field.sample().pairs;
      for (const auto& drawn : spiking.sample().pairs) {
        const auto same = std::ranges::find_if(predicted, [&](const auto& pair) {
          return pair.from == drawn.from && pair.to == drawn.to;
        });
        RC_ASSERT(same != predicted.end());
        const auto count = static_cast<double>(same->synapses);
        RC_ASSERT(std::abs(static_cast<double>(drawn.synapses) - count) <=
                  0.03 * count + 5 * std::sqrt(count + 100));
      }
    }
  }));
}

TEST_CASE("a mean field's course does not depend on where it pauses or what is read") {
  const auto end_of = [](const std::set<Step>& pauses) {
    Network network = feedforward(0.05);
    network.rewiring.value().interval_ms = 330;
    network.populations[1].elements[0].curve = "gaussian";
    network.populations[1].elements[0].eta_hz = -5;
    MeanField field(network, 1, kAmpleSynapses);
    for (const Step step : pauses) {
      step % 2 == 0 ? field.advance_to_before_rewiring(step) : field.advance_to(step);
      field.sample();
      field.warnings();
    }
    field.advance_to(100'000);
    const Sample sample = field.sample();
    return std::tuple(field.spike_totals(), sample.populations[1].mean_z, sample.synapses);
  };
  const auto unbroken = end_of({});
  CHECK(std::get<2>(unbroken)[0] > 10'000);
  CHECK(rc::check([&] {
    auto pauses = *rc::gen::container<std::set<Step>>(5, rc::gen::inRange<Step>(0, 100'000));
    pauses.insert({3300, 10'000});
    RC_ASSERT(end_of(pauses) == unbroken);
  }));
}

TEST_CASE("the eigenvalues of one growing population are the roots of τλ² + λ + gain") {
  for (const double growth_per_ms : {0.002, 0.05}) {
    MeanField field(feedforward(growth_per_ms), 1, kAmpleSynapses);
    field.advance_to(8'000'000);
    const double indegree = static_cast<double>(field.sample().synapses[0]) / 500;
    const auto rate_with_hz = [&](double synapses) {
      Network fixed = feedforward(0);
      fixed.connections = {
          {0, 1, FixedTotalNumber{static_cast<std::uint64_t>(500 * synapses)}, 0.1}};
      return steady_rate_hz(fixed, 1);
    };
    CHECK(rate_with_hz(indegree) == Approx(10).epsilon(1e-3));
    const double gain =
        1000 * growth_per_ms / 10 * (rate_with_hz(indegree + 1) - rate_with_hz(indegree - 1)) / 2;
    const auto root = (-1.0 + std::sqrt(std::complex<double>(1 - 4 * 2 * gain))) / (2.0 * 2);

    const auto modes = field.growth_modes();
    REQUIRE(!modes.empty());
    CHECK(modes[0].growth_per_s == Approx(root.real()).epsilon(0.02));
    CHECK(modes[0].radians_per_s == Approx(root.imag()).epsilon(0.02));
    CHECK(modes[0].shares[1] == Approx(1));
  }
}

TEST_CASE("after any jump of the wiring, the solver ends, and on rates that reproduce themselves") {
  int settled = 0, tried = 0;
  CHECK(rc::check([&] {
    const std::size_t size = *rc::gen::inRange(1, 5);
    RateModel model{0.1, std::vector<MeanNeuron>(size, {membrane_of(delta_cells("any", 1))})};
    RateSolver solver;
    std::vector<double> rates_hz(size);
    for (int jump = 0; jump < 10; ++jump, ++tried) {
      model.couplings.clear();
      for (std::size_t to = 0; to < size; ++to) {
        model.neurons[to].input_hz = {};
        model.neurons[to].input_hz.add(moments_of(0.2), *rc::gen::inRange(5000, 12'000));
        for (std::size_t from = 0; from < size; ++from) {
          model.couplings.push_back({from, to});
          model.couplings.back().weights.add(moments_of(from == 1 ? 0.1 : -0.5),
                                             *rc::gen::inRange(0, 500));
        }
      }
      if (!solver.settle(model, rates_hz)) continue;
      ++settled;
      const auto responses_hz = model.responses_hz(rates_hz);
      for (std::size_t p = 0; p < size; ++p)
        RC_ASSERT(std::abs(responses_hz[p] - rates_hz[p]) < 1e-3);
    }
  }));
  CHECK(settled >= 0.98 * tried);
}

TEST_CASE("a bistable population stays on its branch, and never on the saddle between") {
  Network network{.populations = {delta_cells("self", 20'000)},
                  .inputs = {{PoissonTrain{5000}, 0, 0.2}},
                  .connections = {{0, 0, FixedIndegree{300}, 0.1}}};
  MeanField field(network, 1, kAmpleSynapses);
  const auto next_second_hz = [&](double drive_hz) {
    network.inputs[0].source = PoissonTrain{drive_hz};
    field.change(network);
    const double before = field.spike_totals()[0];
    field.advance_to(field.now() + 10'000);
    return (field.spike_totals()[0] - before) / 20'000;
  };
  const double low_hz = next_second_hz(5000);
  CHECK(low_hz < 0.01);
  CHECK(next_second_hz(7000) > 200);
  CHECK(next_second_hz(5000) > 200);
  CHECK(field.warnings().empty());
}

TEST_CASE("rates that slow inhibition cannot hold are said not to settle") {
  for (const double inhibitory_tau_ms : {5.0, 200.0}) {
    Network network{
        .populations = {delta_cells("E", 20'000), delta_cells("I", 20'000)},
        .inputs = {{PoissonTrain{8000}, 0, 0.2},
                   {PoissonTrain{50'000 / inhibitory_tau_ms}, 1, 0.2}},
        .connections = {{0, 0, FixedIndegree{400}, 0.1},
                        {0, 1, FixedIndegree{inhibitory_tau_ms > 100 ? 100U : 800U}, 0.1},
                        {1, 0, FixedIndegree{400}, -0.3}}};
    network.populations[1].params["tau_m"] = inhibitory_tau_ms;
    MeanField field(network, 1, kAmpleSynapses);
    field.advance_to(10'000);
    const auto says_so = [](const std::string& warning) {
      return warning.find("do not settle") != std::string::npos;
    };
    CHECK(std::ranges::any_of(field.warnings(), says_so) == (inhibitory_tau_ms > 100));
  }
}

}  // namespace espalier::simulator
