#include "examples/observer.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace espalier::experiments::examples {
namespace {

/// The circular mean of each neuron's weights from the input. Taken from the responses instead, it
/// would let even an untrained network decode the examples that it was fitted to.
std::vector<double> preferred_values(const simulator::Simulation& simulation, std::size_t input,
                                     std::size_t population) {
  const auto& network = simulation.network();
  std::vector<std::complex<double>> places(network.populations[input].size),
      sums(network.populations[population].size);
  for (std::size_t n = 0; n < places.size(); ++n) {
    places[n] = std::polar(1.0, 2 * std::numbers::pi * (n + 0.5) / places.size());
  }
  const auto add = [&](const simulator::Synapse& synapse) {
    if (synapse.source.population != input || synapse.target.population != population) return;
    sums[synapse.target.index] += places[synapse.source.index] * double{synapse.weight};
  };
  for (std::size_t c = 0; c < network.connections.size(); ++c) {
    const auto& connection = network.connections[c];
    if (connection.from == input && connection.to == population) {
      simulation.for_each_fixed_synapse(c, add);
    }
  }
  for (std::size_t type = 0; network.rewiring && type < network.rewiring->types.size(); ++type) {
    simulation.for_each_grown_synapse(type, add);
  }
  std::vector<double> preferred;
  preferred.reserve(sums.size());
  for (const auto& sum : sums) preferred.push_back(fitness::turn_of(sum.real(), sum.imag()));
  return preferred;
}

}  // namespace

Observer::Observer(const fitness::Objective& objective, const Examples& examples,
                   const simulator::Simulation& trained, std::uint64_t seed)
    : features_(features_of(objective)),
      first_neuron_(trained.network().populations.size(), kUnobserved) {
  const auto& network = trained.network();
  for (const auto p : objective.populations) {
    first_neuron_[p] = neurons_;
    neurons_ += network.populations[p].size;
  }
  const auto sets = simulator::plastic_sets(network);
  for (std::size_t s = 0; features_ == fitness::Features::weights && s < sets.size(); ++s) {
    const auto* own = sets[s].grown ? nullptr : &network.connections[sets[s].index];
    if (!own || std::max(first_neuron_[own->from], first_neuron_[own->to]) != kUnobserved) {
      plastic_sets_.push_back(s);
    }
  }

  fitness::Responses& seen = responses_;
  seen.examples = examples.test;
  seen.width = static_cast<std::size_t>(width_of(objective, examples, network));
  seen.cells.resize(seen.examples * seen.width);
  seen.are_spike_counts = features_ == fitness::Features::spikes;
  seen.seed = seed;
  const std::size_t input = input_of(objective, examples).value();
  const ExampleInput& shown = examples.inputs[input];
  const auto* images = std::get_if<Images>(&shown.patterns);
  if (!images) {
    seen.code_sd = std::get<PopulationCode>(shown.patterns).sd;
    seen.preferred = preferred_values(trained, shown.population, objective.populations[0]);
  }
  for (std::size_t number = 0; number < seen.examples; ++number) {
    const Example example(examples, seed, Example::Phase::test, number);
    if (!images) {
      seen.values.push_back(example.value(input));
      continue;
    }
    seen.labels.push_back(images->labels->bytes[example.image(input)]);
    if (needs_network()) continue;
    std::copy_n(&images->pixels->bytes[example.image(input) * seen.width], seen.width,
                seen.row(number).begin());
  }
}

bool Observer::counts_spikes_of(std::size_t population) const {
  return responses_.are_spike_counts && first_neuron_[population] != kUnobserved;
}

void Observer::add_spikes(std::size_t example, std::span<const simulator::Spike> spikes) {
  const auto counts = responses_.row(example);
  for (const auto& [step, neuron] : spikes) {
    if (counts_spikes_of(neuron.population)) {
      ++counts[first_neuron_[neuron.population] + neuron.index];
    }
  }
}

void Observer::add_final_state(std::size_t example, const simulator::Simulation& copy) {
  // A whole matrix, so that a column means the same in examples whose synapses differ.
  float* const matrix = responses_.row(example).data();
  for (const auto set : plastic_sets_) {
    copy.for_each_plastic_synapse(set, [&](const simulator::Synapse& synapse, float /*activity*/) {
      const std::size_t row = first_neuron_[synapse.source.population],
                        column = first_neuron_[synapse.target.population];
      if (row == kUnobserved || column == kUnobserved) return;
      matrix[(row + synapse.source.index) * neurons_ + column + synapse.target.index] +=
          synapse.weight;
    });
  }
}

}  // namespace espalier::experiments::examples
