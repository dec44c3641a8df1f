#include "run/examples/test_load.hpp"

#include <algorithm>

#include "fitness/traits.hpp"
#include "spec/test_features.hpp"

namespace espalier::experiments::examples {

TestLoad load_of_tests(const Scenario& scenario) {
  if (!scenario.examples) return {};
  const Examples& shown = *scenario.examples;
  const auto end = static_cast<std::uint64_t>(scenario.duration_steps);
  std::uint64_t tests = 1;
  if (shown.test_every > 0) {
    const std::uint64_t later = std::min(shown.train, end / shown.steps) / shown.test_every;
    tests += later + (later * shown.test_every * shown.steps == end ? 0 : 1);
  }
  const auto examples = static_cast<double>(shown.test);
  TestLoad load;
  for (const auto& objective : scenario.scoring.objectives) {
    if (!fitness::find_measure(objective.measure)->needs_examples) continue;
    load.tests = tests;
    const double cells = examples * width_of(objective, shown, scenario.network);
    load.bytes += cells * sizeof(float);
    if (fitness::measure_traits(objective.measure).test ==
        fitness::MeasureTraits::Test::classifying) {
      load.differences += load.tests * cells * examples / 2;
    }
    if (features_of(objective) != fitness::Features::pixels) {
      load.steps = load.tests * examples * (shown.steps + shown.test_pause_steps);
    }
  }
  return load;
}

}  // namespace espalier::experiments::examples
