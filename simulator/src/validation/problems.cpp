// What a description may say.
#include <fmt/ranges.h>

#include <set>

#include "growth/curve.hpp"
#include "inputs/stimulus.hpp"
#include "models/model.hpp"
#include "validation/checker.hpp"
#include "validation/plasticity_problems.hpp"
#include "validation/size_estimate.hpp"
#include "wiring/grown_synapses.hpp"

namespace espalier::simulator {
namespace {

void check_parameters(const Checker& check, const Population& population, double dt_ms) {
  const auto table = model_parameters(population.model);
  bool valid = true;
  for (const auto& entry : population.params) {
    const auto found = std::find_if(table.begin(), table.end(),
                                    [&](const auto& p) { return p.name == entry.first; });
    if (found == table.end())
      valid = check.report(entry.first,
                           fmt::format("{} has no such parameter; remove it", population.model));
    else if (!check.drawable(entry.first, entry.second, std::max(found->min, -kMaxMagnitude)))
      valid = false;
  }
  if (valid) check_parameter_relations(check, population, dt_ms);
}

void check_element(const Checker& check, const Element& element, double dt_ms) {
  check.ranges(element, dt_ms);
  const Curve* curve = find_curve(element.curve);
  if (curve == nullptr) {
    check.report("curve", fmt::format("unknown curve \"{}\"; use one of {}", element.curve,
                                      fmt::join(curve_names(), ", ")));
    return;
  }
  std::string values = fmt::format("target_hz {}", element.target_hz);
  for (const CurveKey& own : curve->traits.keys) {
    if (!check.range(own.key, own.of(element), dt_ms)) return;
    values += fmt::format(" and {} {}", own.key.name, own.of(element));
  }
  if (check.within("target_hz", element.target_hz, 0) && curve->width_hz(element) < 1e-9)
    check.report(curve->width_key,
                 fmt::format("with {}, a {} curve has no width; give {} {}", values, curve->name,
                             curve->width_key, curve->width_rule));
}

void check_positions(const Checker& check, const Population& population) {
  if (const auto* area = std::get_if<DrawnPositions>(&population.positions))
    for (std::size_t axis = 0; axis < 3; ++axis)
      if (check.finite("min_mm", area->min_mm[axis]))
        check.within("max_mm", area->max_mm[axis], area->min_mm[axis]);
  const auto* points = std::get_if<std::vector<Point>>(&population.positions);
  if (points == nullptr) return;
  if (points->size() != population.size)
    check.report("", fmt::format("there are {} positions for {} neurons; give one for each",
                                 points->size(), population.size));
  for (const Point& point : *points)
    for (const double coordinate : point)
      if (!check.finite("", coordinate)) return;
}

void check_population(const Checker& check, const Population& population, double dt_ms) {
  check.ranges(population, dt_ms);
  if (find_model(population.model) == nullptr)
    check.report("model", fmt::format("unknown model \"{}\"; use one of {}", population.model,
                                      fmt::join(model_names(), ", ")));
  else
    check_parameters(check.below({"params"}), population, dt_ms);
  std::set<std::string> names;
  for (const auto& element : population.elements) {
    const Checker here = check.below({"elements", element.name});
    if (!names.insert(element.name).second) here.report("", "this name is given twice; rename one");
    check_element(here, element, dt_ms);
  }
  check_positions(check.below({"positions"}), population);
}

bool check_index(const Checker& check, std::string_view key, std::size_t population,
                 const Network& network) {
  return population < network.populations.size() ||
         check.report(key, fmt::format("there is no population {}; they count from 0", population));
}

void check_input(const Checker& check, const Input& input, const Network& network) {
  check.ranges(input, network.dt_ms);
  check_index(check, "to", input.to, network);
  if (is_current(input)) return check_current(check, input, network);
  check.drawable("weight", input.weight);
  check.delay(input.delay_ms, network.dt_ms);
  const auto* train = std::get_if<PoissonTrain>(&input.source);
  if (train != nullptr && train->rate_hz > 0 && train->rate_hz <= kMaxMagnitude)
    check.within("rate_hz", train->rate_hz, 0, kMaxPoissonEventsPerStep * 1000 / network.dt_ms);
}

/// Whether each end has the element that the type needs there.
void check_ends(const Checker& check, std::string_view key, const SynapseType& type,
                const Population& from, const Population& to) {
  for (const auto& [population, element] :
       {std::pair(&from, &type.pre), std::pair(&to, &type.post)})
    if (!element->empty() && find_element(*population, *element) == GrownSynapses::kNoElement)
      check.report(
          key,
          fmt::format("population \"{}\" lacks the element \"{}\", which type \"{}\" binds; add it",
                      population->name, *element, type.name));
}

void check_rule(const Checker& check, const Connection& connection, const Network& network) {
  const double sources = network.populations[connection.from].size,
               targets = network.populations[connection.to].size;
  const double self = !connection.autapses && connection.from == connection.to ? 1 : 0;
  const auto fits = [&](std::string_view key, double count, double different) {
    if (count > different && (!connection.multapses || different == 0))
      check.report(
          key, fmt::format("{} is more than the {} that are possible; lower it, or allow {}", count,
                           different, different == 0 ? "autapses" : "multapses"));
  };
  const Rule& rule = connection.rule;
  if (std::holds_alternative<OneToOne>(rule) && sources != targets)
    check.report("rule", fmt::format("one_to_one joins {} neurons to {}; give both the same size",
                                     sources, targets));
  if (const auto* in = std::get_if<FixedIndegree>(&rule))
    fits("indegree", in->indegree, sources - self);
  if (const auto* out = std::get_if<FixedOutdegree>(&rule))
    fits("outdegree", out->outdegree, targets - self);
  if (const auto* total = std::get_if<FixedTotalNumber>(&rule))
    fits("N", static_cast<double>(total->count), (sources - self) * targets);
  if (const auto* listed = std::get_if<Listed>(&rule))
    for (const auto& entry : listed->synapses)
      if (!check.within("source", entry.source, 0, sources - 1) ||
          !check.within("target", entry.target, 0, targets - 1) ||
          !check.finite("weight", entry.weight) || !check.finite("delay_ms", entry.delay_ms))
        break;
  if (connection.kernel && !std::holds_alternative<FixedIndegree>(rule) &&
      !std::holds_alternative<FixedOutdegree>(rule) &&
      !std::holds_alternative<PairwiseBernoulli>(rule))
    check.report(
        "kernel",
        "this rule takes no kernel; use fixed_indegree, fixed_outdegree or pairwise_bernoulli");
}

void check_connection(const Checker& check, const Connection& connection, const Network& network) {
  const auto* listed = std::get_if<Listed>(&connection.rule);
  check.ranges(connection, network.dt_ms);
  if (!check_index(check, "from", connection.from, network) ||
      !check_index(check, "to", connection.to, network))
    return;
  const auto delay_fits = [&](const Value& delay_ms) {
    return check_delay(check, delay_ms, connection.delay_ms_per_mm,
                       {connection.from, connection.to}, network);
  };
  // Replacement gives new synapses the connection's own delay, also beside listed ones.
  if (listed == nullptr || (connection.plasticity && connection.plasticity->replacement))
    delay_fits(connection.delay_ms);
  if (listed != nullptr && !listed->synapses.empty()) {
    const auto [shortest, longest] =
        std::minmax_element(listed->synapses.begin(), listed->synapses.end(),
                            [](const auto& a, const auto& b) { return a.delay_ms < b.delay_ms; });
    if (delay_fits(shortest->delay_ms)) delay_fits(longest->delay_ms);
  }
  check_plasticity(check, connection, network);
  check_rule(check, connection, network);
  if (connection.kernel) check_placed(check, "kernel", {connection.from, connection.to}, network);
  if (const double count = expected_synapses(connection, network); count > kMaxSynapsesInConnection)
    check.report("rule",
                 fmt::format("this makes {:.3g} synapses; one connection holds at most {:.3g}",
                             count, double{kMaxSynapsesInConnection}));
  if (!connection.prunable_as) return;
  if (!network.rewiring || *connection.prunable_as >= network.rewiring->types.size())
    check.report("prunable", "there is no such synapse type; name one under rewiring");
  else
    check_ends(check, "prunable", network.rewiring->types[*connection.prunable_as],
               network.populations[connection.from], network.populations[connection.to]);
}

void check_type(const Checker& check, const SynapseType& type, const Network& network) {
  check.ranges(type, network.dt_ms);
  check_plasticity(check, type);
  if (type.pre == type.post)
    check.report("post",
                 fmt::format("both ends are \"{}\"; name two different elements", type.pre));
  std::set<std::size_t> joined;
  for (const auto& [key, element] : {std::pair("pre", &type.pre), std::pair("post", &type.post)}) {
    if (element == &type.pre && type.pre.empty()) {
      if (type.pairs.empty())
        check.report(key,
                     "is missing; name the source's element, or list the sources in \"pairs\"");
      continue;
    }
    bool found = false;
    for (std::size_t p = 0; p < network.populations.size(); ++p) {
      if (find_element(network.populations[p], *element) == GrownSynapses::kNoElement) continue;
      found = true;
      if (type.pairs.empty()) joined.insert(p);
    }
    if (!found)
      check.report(key,
                   fmt::format("no population has the element \"{}\"; add it to one", *element));
  }
  for (const auto& pair : type.pairs) {
    check.within("pairs", pair.preference, 0);
    if (!check_index(check, "pairs", pair.from, network) ||
        !check_index(check, "pairs", pair.to, network))
      continue;
    check_ends(check, "pairs", type, network.populations[pair.from], network.populations[pair.to]);
    joined.insert({pair.from, pair.to});
  }
  check_delay(check, type.delay_ms, type.delay_ms_per_mm, joined, network);
  if (type.kernel) check_placed(check, "kernel", joined, network);
}

std::string place_of(const Problem& problem, const Network& network) {
  switch (problem.part) {
    case Problem::Part::population:
      return "network.populations." + network.populations[problem.index].name;
    case Problem::Part::input:
      return fmt::format("network.inputs[{}]", problem.index);
    case Problem::Part::connection:
      return fmt::format("network.connections[{}]", problem.index);
    case Problem::Part::rewiring:
      return "network.rewiring";
    case Problem::Part::synapse_type:
      return "network.rewiring.synapses." + network.rewiring->types[problem.index].name;
    default:
      return "network";
  }
}

std::string as_lines(const std::vector<Problem>& problems, const Network& network) {
  std::string text;
  for (const auto& problem : problems) {
    text += (text.empty() ? "" : "\n") + place_of(problem, network);
    for (const auto& key : problem.key) text += '.' + key;
    text += ": " + problem.message;
  }
  return text;
}

}  // namespace

InvalidNetwork::InvalidNetwork(const Network& network, std::vector<Problem> found)
    : std::invalid_argument(as_lines(found, network)), problems(std::move(found)) {}

std::vector<Problem> find_problems(const Network& network) {
  using Part = Problem::Part;
  std::vector<Problem> problems;
  const Checker whole(problems, Part::network);
  if (!whole.positive("dt_ms", network.dt_ms) || !whole.ranges(network, network.dt_ms))
    return problems;
  if (network.populations.empty()) whole.report("populations", "there are none; add one");

  std::uint64_t neurons = 0;
  for (std::size_t p = 0; p < network.populations.size(); ++p) {
    check_population({problems, Part::population, p}, network.populations[p], network.dt_ms);
    if (network.populations[p].size <= kMaxNeurons) neurons += network.populations[p].size;
  }
  if (neurons > kMaxNeurons)
    whole.report("populations",
                 fmt::format("there are {} neurons; give at most {}", neurons, kMaxNeurons));
  for (std::size_t i = 0; i < network.inputs.size(); ++i)
    check_input({problems, Part::input, i}, network.inputs[i], network);
  for (std::size_t c = 0; c < network.connections.size(); ++c)
    check_connection({problems, Part::connection, c}, network.connections[c], network);
  if (!network.rewiring) return problems;

  const Checker rewiring(problems, Part::rewiring);
  const double interval_ms = network.rewiring->interval_ms, steps = interval_ms / network.dt_ms;
  if (rewiring.ranges(*network.rewiring, network.dt_ms) &&
      std::abs(steps - std::round(steps)) > 1e-9 * steps)
    rewiring.report("interval_ms",
                    fmt::format("{} ms is not a whole number of steps of {} ms; give {:.12g}",
                                interval_ms, network.dt_ms, std::round(steps) * network.dt_ms));
  for (std::size_t t = 0; t < network.rewiring->types.size(); ++t)
    check_type({problems, Part::synapse_type, t}, network.rewiring->types[t], network);
  return problems;
}

}  // namespace espalier::simulator
