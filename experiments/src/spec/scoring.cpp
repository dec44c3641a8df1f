// The `fitness` key.
#include <fmt/format.h>

#include <algorithm>

#include "spec/examples_reader.hpp"
#include "spec/named_files.hpp"
#include "spec/scenario_reader.hpp"

namespace espalier::experiments::reading {
namespace {

using ObjectiveReader = std::function<std::optional<fitness::Objective>(const Field&)>;

Scoring read_scoring(const Field& field, const ObjectiveReader& read) {
  Scoring scoring;
  if (!field.object({"combine", "objectives"})) return scoring;
  if (const auto how = field["combine"].choice("way to combine", {"sum", "inverse", "pareto"})) {
    scoring.combine = static_cast<fitness::Combine>(*how);
  }
  const auto items = field["objectives"].items();
  if (field["objectives"] && items.empty()) {
    field["objectives"].expected("a list of objectives (without this key, there are defaults)");
  }
  std::set<std::string> names;
  for (const Field& item : items) {
    auto objective = read(item).value_or(fitness::Objective{});
    objective.weight = item["weight"].number().value_or(1);
    objective.target = item["target"].number();
    objective.name = item["name"].name().value_or(objective.name);
    if (objective.measure.empty()) continue;
    if (!names.insert(objective.name).second) {
      item["name"].error(fmt::format("two costs are named {}; give this one another \"name\"",
                                     in_quotes(objective.name)));
    }
    scoring.objectives.push_back(std::move(objective));
  }
  return scoring;
}

std::optional<std::pair<double, double>> read_two_numbers(const Field& field,
                                                          std::string_view what) {
  if (field.is(Node::Type::list) && field.node().children.size() == 2) {
    const auto numbers = field.numbers();
    return std::pair(numbers[0], numbers[1]);
  }
  if (field) field.expected(what);
  return std::nullopt;
}

// A matrix with labels says itself which populations it is about, and in which order.
void read_wanted_matrix(const Field& item, const NetworkDraft& draft,
                        fitness::Objective& objective) {
  auto matrix = read_matrix(item);
  if (!item["matrix"]) item.refuse("rows", "there is no matrix");
  if (!matrix) return;
  objective.matrix = std::move(matrix->rows);
  if (matrix->labels.empty()) return;
  Indices labelled;
  const Names names = names_in(draft.network.populations);
  for (const auto& label : matrix->labels) {
    const auto found = std::find(names.begin(), names.end(), label);
    if (found == names.end()) {
      item["matrix"].error("among its labels: " + unknown_name("population", label, names));
      return;
    }
    labelled.push_back(found - names.begin());
  }
  if (item["population"] &&
      !std::is_permutation(labelled.begin(), labelled.end(), objective.populations.begin(),
                           objective.populations.end())) {
    item["population"].error("the matrix's labels name other populations; remove this key");
  }
  objective.populations = labelled;
}

void withhold_other_keys(const Field& item, const fitness::MeasureInfo& measure) {
  for (const auto& other : fitness::measures()) {
    for (const auto key : other.keys) {
      if (std::count(measure.keys.begin(), measure.keys.end(), key) == 0) item.withhold(key);
    }
  }
}

std::optional<fitness::Objective> read_measured(const Field& item, const NetworkDraft& draft,
                                                const fitness::Layout& layout) {
  if (!item.object({"measure",   "population", "weight",    "target",   "from_s",     "to_s",
                    "name",      "bin_ms",     "segment_s", "band_hz",  "shape",      "matrix",
                    "rows",      "input",      "error",     "features", "neighbours", "folds",
                    "threshold", "cells",      "lag_s"})) {
    return std::nullopt;
  }
  const std::size_t errors_before = item.pass().errors.count();
  const auto measures = fitness::measures();
  const auto measure =
      item["measure"].required("\"rate_error\"").choice("measure", names_in(measures));
  if (measure) withhold_other_keys(item, measures[*measure]);
  fitness::Objective objective;
  const Field population = item["population"];
  objective.populations = draft.find(population);
  if (population && population.one_or_many().empty()) population.expected("a population's name");
  objective.from_s = item["from_s"].number();
  objective.to_s = item["to_s"].number();
  objective.bin_ms = item["bin_ms"].number();
  objective.threshold = item["threshold"].number();
  objective.cells = item["cells"].number();
  objective.lag_s = item["lag_s"].number();
  objective.segment_s = item["segment_s"].number();
  if (const auto band = read_two_numbers(item["band_hz"], "two frequencies, [low, high]")) {
    objective.band_hz = {band->first, band->second};
  }
  for (const Field& point : item["shape"].items()) {
    if (const auto pair = read_two_numbers(point, "a frequency and its power, [hz, power]")) {
      objective.shape.push_back({pair->first, pair->second});
    }
  }
  read_wanted_matrix(item, draft, objective);
  read_test_keys(item, draft, objective);
  if (!measure || draft.groups.empty() || item.pass().errors.count() > errors_before) {
    return std::nullopt;
  }

  objective.name = objective.measure = measures[*measure].name;
  char joint = '.';
  for (const Field& name : population.one_or_many()) {
    objective.name += std::exchange(joint, '+') + name.node().text;
  }
  for (const auto& problem : fitness::find_problems(objective, layout)) {
    item[problem.key].error(problem.message);
  }
  if (measures[*measure].needs_rewiring && !draft.network.rewiring) {
    item["measure"].warn(objective.measure + " is about grown synapses, and nothing rewires");
  }
  return objective;
}

std::vector<fitness::Objective> default_objectives(const NetworkDraft& draft) {
  std::vector<fitness::Objective> objectives;
  for (std::size_t i = 0; i < draft.written_names.size(); ++i) {
    if (!draft.network.populations[i].target_hz) continue;
    auto& objective = objectives.emplace_back();
    objective.measure = "rate_error";
    objective.name = "rate_error." + draft.written_names[i];
    objective.populations = draft.groups.at(draft.written_names[i]);
  }
  for (auto& objective : objectives) objective.weight = 1.0 / objectives.size();
  return objectives;
}

}  // namespace

Scoring read_network_scoring(const Field& field, const NetworkDraft& draft,
                             const fitness::Layout& layout) {
  Scoring scoring =
      read_scoring(field, [&](const Field& item) { return read_measured(item, draft, layout); });
  scoring.by_default = !field["objectives"];
  if (scoring.by_default) scoring.objectives = default_objectives(draft);
  return scoring;
}

Scoring read_cost_scoring(const Field& field, const Names& cost_names) {
  return read_scoring(field, [&](const Field& item) -> std::optional<fitness::Objective> {
    if (!item.object({"measure", "weight", "target", "name"})) return std::nullopt;
    const Field measure = item["measure"];
    fitness::Objective objective;
    objective.name = objective.measure = measure.required("\"value\"").name().value_or("");
    if (!cost_names.empty()) measure.choice("cost", cost_names);
    return objective;
  });
}

}  // namespace espalier::experiments::reading
