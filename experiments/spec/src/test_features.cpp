#include "spec/test_features.hpp"

#include "fitness/traits.hpp"

namespace espalier::experiments::examples {

fitness::Features features_of(const fitness::Objective& objective) {
  if (fitness::measure_traits(objective.measure).test != fitness::MeasureTraits::Test::classifying)
    return fitness::Features::spikes;
  return objective.features.value_or(fitness::Features::weights);
}

std::optional<std::size_t> input_of(const fitness::Objective& objective, const Examples& examples) {
  const auto& inputs = examples.inputs;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (objective.input ? *objective.input == inputs[i].population : inputs.size() == 1) return i;
  }
  return std::nullopt;
}

double width_of(const fitness::Objective& objective, const Examples& examples,
                const simulator::Network& network) {
  const auto features = features_of(objective);
  if (features == fitness::Features::pixels) {
    return network.populations[examples.inputs[input_of(objective, examples).value()].population]
        .size;
  }
  double neurons = 0;
  for (const auto p : objective.populations) neurons += network.populations[p].size;
  return features == fitness::Features::weights ? neurons * neurons : neurons;
}

}  // namespace espalier::experiments::examples
