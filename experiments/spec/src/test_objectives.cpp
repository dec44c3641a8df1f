// The objectives that are measured on test examples.
#include <fmt/format.h>

#include <algorithm>

#include "espalier/fitness/examples.hpp"
#include "examples_reader.hpp"
#include "fitness/traits.hpp"
#include "platform/memory.hpp"
#include "spec/size_limits.hpp"
#include "spec/test_features.hpp"

namespace espalier::experiments::reading {
namespace {

void check_decoding(const Field& item, const fitness::Objective& objective,
                    const ExampleInput& input, const simulator::Network& network) {
  if (!std::holds_alternative<PopulationCode>(input.patterns)) {
    return item["measure"].error(objective.measure +
                                 " needs a population_code; for images, use "
                                 "nearest_neighbour_accuracy");
  }
  if (objective.populations.size() > 1) return item["population"].expected("one population");
  const std::size_t to = objective.populations[0];
  const auto joins = [&](const auto& link) {
    return link.from == input.population && link.to == to;
  };
  if (!network.rewiring &&
      std::none_of(network.connections.begin(), network.connections.end(), joins)) {
    item["population"].error(fmt::format(
        "a neuron's preferred value comes from its weights from {0}, and {1} has none; connect "
        "them, or name another \"input\"",
        in_quotes(network.populations[input.population].name),
        in_quotes(network.populations[to].name)));
  }
}

void check_classifying(const Field& item, const fitness::Objective& objective,
                       const ExampleInput& input, const Examples& shown,
                       const simulator::Network& network) {
  const auto* images = std::get_if<Images>(&input.patterns);
  if (!images || !images->labels) {
    return item["measure"].error(objective.measure + R"( needs an input of images with "labels")");
  }
  const std::size_t folds = objective.folds.value_or(fitness::kDefaultFolds),
                    neighbours = objective.neighbours.value_or(fitness::kDefaultNeighbours);
  if (folds > shown.test || shown.test - (shown.test + folds - 1) / folds < neighbours) {
    item["measure"].error(fmt::format(
        "{} test examples are too few for {} folds and {} neighbours; raise examples.test",
        shown.test, folds, neighbours));
  }
  if (examples::features_of(objective) != fitness::Features::weights) return;
  const auto observed = [&](std::size_t p) {
    return std::count(objective.populations.begin(), objective.populations.end(), p) > 0;
  };
  const auto sets = simulator::plastic_sets(network);
  if (std::none_of(sets.begin(), sets.end(), [&](const simulator::PlasticSet& set) {
        return set.grown || (observed(network.connections[set.index].from) &&
                             observed(network.connections[set.index].to));
      })) {
    item["population"].error(
        R"(no plastic synapses join these neurons; list both ends, or use "features": "spikes")");
  } else if (!shown.learn_in_tests) {
    item["features"].error(R"(the weights would be the same for every example; add )"
                           R"("learn_in_tests": true to examples, or use "features": "spikes")");
  }
}

/// Returns the numbers that it keeps for each example.
double check_test_objective(const Field& item, const fitness::Objective& objective,
                            const Examples& shown, const simulator::Network& network) {
  const auto input = examples::input_of(objective, shown);
  if (!input) {
    item["input"].error(
        fmt::format("name the population of one of examples.inputs here, such as {}",
                    in_quotes(network.populations[shown.inputs[0].population].name)));
    return 0;
  }
  if (objective.populations.empty() &&
      examples::features_of(objective) != fitness::Features::pixels) {
    item["population"].required("\"E\"");
    return 0;
  }
  const auto& traits = fitness::measure_traits(objective.measure);
  if (traits.test == fitness::MeasureTraits::Test::classifying) {
    check_classifying(item, objective, shown.inputs[*input], shown, network);
  } else {
    check_decoding(item, objective, shown.inputs[*input], network);
  }
  if (traits.needs_learning_curve && shown.test_every == 0) {
    item["measure"].error(R"(this needs tests during training; add "test_every" to examples)");
  }
  return examples::width_of(objective, shown, network);
}

}  // namespace

void check_tests(const Field& root, const NetworkDraft& draft, const Scenario& scenario) {
  if (root.pass().errors.count() > 0) return;  // Only then is there an objective for each item.
  const auto& shown = scenario.examples;
  const auto items = root["fitness"]["objectives"].items();
  double cells = 0;
  for (std::size_t i = 0; i < items.size(); ++i) {
    const auto& objective = scenario.scoring.objectives[i];
    if (!fitness::find_measure(objective.measure)->needs_examples) continue;
    if (shown && shown->test > 0) {
      cells += shown->test * check_test_objective(items[i], objective, *shown, draft.network);
    } else {
      items[i]["measure"].error(
          objective.measure +
          R"( is measured on test examples; add "examples" with a "test" above 0)");
    }
  }
  if (!shown || root.pass().errors.count() > 0) return;

  const Field field = root["examples"];
  if (shown->test > 0 && cells == 0) {
    field["test"].warn("no test is run, since no objective measures one; add one to \"fitness\"");
  }
  if (const double bytes = cells * sizeof(float); bytes > platform::available_memory_bytes()) {
    field["test"].error(fmt::format("a test would keep {}, and there are {}; use fewer examples",
                                    bytes_text(bytes),
                                    bytes_text(platform::available_memory_bytes())));
  }
  if (const std::uint64_t fitting = scenario.duration_steps / shown->steps;
      fitting < shown->train) {
    root["duration_s"].warn(
        fmt::format("the run ends after {} of the {} training examples; without this key, it "
                    "lasts as long as they do",
                    fitting, shown->train));
  }
}

}  // namespace espalier::experiments::reading
