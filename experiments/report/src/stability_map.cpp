#include "stability_map.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "run/growth_dynamics.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reporting {
namespace {

constexpr int kMapCells = 13;

struct MapAxis {
  std::string name;
  double min = 0, max = 0;
  bool log = false, integer = false;

  /// Cell centres lie at the whole places from 0.
  double at(double place) const {
    const double share = place / (kMapCells - 1);
    return log ? min * std::pow(max / min, share) : std::lerp(min, max, share);
  }
};

MapAxis axis_of(const MappedVariable& wanted, const Spec& spec, const Variables& values) {
  constexpr double kUsualFactor = 5;
  const auto refuse = [&](const std::string& why) {
    return BadInput(fmt::format("--map {}: {}", reading::printable(wanted.name), why));
  };
  if (!values.contains(wanted.name))
    throw refuse(reading::unknown_name("variable", wanted.name, reading::keys_of(values)));
  const double value = values.at(wanted.name);
  MapAxis axis{wanted.name, std::min(value / kUsualFactor, value * kUsualFactor),
               std::max(value / kUsualFactor, value * kUsualFactor), true};
  for (const auto& searched : spec.search()) {
    if (searched.name != wanted.name || !searched.min || !searched.max) continue;
    axis = {wanted.name, *searched.min, *searched.max, searched.scale == optimizers::Scale::log,
            searched.integer};
  }
  if (wanted.range) {
    std::tie(axis.min, axis.max) = *wanted.range;
    axis.log = axis.min * axis.max > 0 && std::abs(std::log10(axis.max / axis.min)) >= 1;
  }
  if (!(axis.min < axis.max)) {
    throw refuse(fmt::format("the range from {} to {} is empty; give one, as in --map {}=-1:1",
                             axis.min, axis.max, reading::printable(wanted.name)));
  }
  return axis;
}

results::PageJson axis_json(const MapAxis& axis, const Units& units, const Variables& values) {
  std::vector<double> edges;
  for (int edge = 0; edge <= kMapCells; ++edge) edges.push_back(axis.at(edge - 0.5));
  return {{"name", axis.name},
          {"unit", units.of_variable(axis.name)},
          {"log", axis.log},
          {"value", values.at(axis.name)},
          {"edges", results::page_numbers(edges)}};
}

results::PageJson cell_json(const Spec& spec, const Variables& point) {
  const auto ended = [](std::string_view state, const std::string& text, bool reliable) {
    return results::PageJson{{"state", state}, {"reliable", reliable}, {"text", text}};
  };
  try {
    ScenarioRun run(spec.scenario(point), spec.seed());
    const RunOutcome outcome = run.finish();
    const bool reliable = simulating::is_reliable(outcome.warnings);
    if (outcome.status != RunStatus::ok)
      return ended(outcome.status == RunStatus::runaway ? "runaway" : "failed", outcome.reason,
                   reliable);
    const auto dynamics = simulating::growth_dynamics(run);
    const auto verdict = run.stability().verdict;
    return ended(!dynamics.stable                      ? "unstable"
                 : verdict == fitness::Verdict::steady ? "stable"
                                                       : "not steady",
                 fmt::format("{} The run's verdict is {}.", dynamics.text, to_string(verdict)),
                 reliable);
  } catch (const InvalidPoint& fault) {
    return ended("failed", fault.what(), true);
  }
}

}  // namespace

results::PageJson stability_maps(const Spec& spec, const Variables& point,
                                 std::span<const MappedVariable> variables) {
  auto maps = results::PageJson::array();
  if (variables.empty()) return maps;
  if (variables.size() < 2) throw BadInput("--map: a map needs two variables; give the flag twice");
  if (spec.kind() != Spec::Kind::network || !spec.scenario(point).network.rewiring)
    throw BadInput("--map: nothing grows here; it needs a network with `rewiring`");
  Variables values = point;
  values.insert(spec.variables().begin(), spec.variables().end());
  // A map needs no score, and the mean field may not have the spec's measures.
  auto keys = results::PageJson::parse(spec.to_json({.variables = point}));
  keys.erase("fitness");
  const Spec mean_field =
      Spec::parse(keys.dump(1), spec.folder(), {.engine = Engine::mean_field}, "the run's spec");
  const Units units(spec);
  std::vector<MapAxis> axes;
  for (const auto& variable : variables) {
    if (std::ranges::count(axes, variable.name, &MapAxis::name) > 0)
      throw BadInput(fmt::format("--map: {} is given twice; keep one", variable.name));
    axes.push_back(axis_of(variable, spec, values));
  }
  const auto centre = [](const MapAxis& axis, int cell) {
    return axis.integer ? std::round(axis.at(cell)) : axis.at(cell);
  };
  for (auto y = axes.begin(); y != axes.end(); ++y) {
    for (auto x = axes.begin(); x != y; ++x) {
      auto cells = results::PageJson::array();
      for (int cell = 0; cell < kMapCells * kMapCells; ++cell) {
        const double across = centre(*x, cell % kMapCells), up = centre(*y, cell / kMapCells);
        cells.push_back(cell_json(mean_field, {{x->name, across}, {y->name, up}}));
        cells.back().update({{"x", results::page_number(across)}, {"y", results::page_number(up)}});
      }
      maps.push_back({{"x", axis_json(*x, units, values)},
                      {"y", axis_json(*y, units, values)},
                      {"cells", std::move(cells)}});
    }
  }
  return maps;
}

std::vector<MappedVariable> quick_to_map(const Spec& spec) {
  constexpr double kMostPopulationSteps = 2e6;
  const Scenario scenario = spec.scenario();
  if (!scenario.network.rewiring) return {};
  const double steps = scenario.duration_s * (1 + 1000 / scenario.network.rewiring->interval_ms);
  const auto populations = static_cast<double>(scenario.network.populations.size());
  const double map = kMapCells * kMapCells * (100 + steps) * populations * (1 + populations / 20);
  std::vector<MappedVariable> variables;
  double work = 0;
  for (const auto& variable : spec.search()) {
    if (!variable.min || !variable.max || variable.min == variable.max) continue;
    work += map * static_cast<double>(variables.size());
    if (work > kMostPopulationSteps) break;
    variables.push_back({variable.name});
  }
  if (variables.size() < 2) variables.clear();
  return variables;
}

}  // namespace espalier::experiments::reporting
