#include <fmt/format.h>

#include <cmath>

#include "optimizees.hpp"

namespace espalier::experiments {
namespace {

class CallableOptimizee final : public Optimizee {
 public:
  CallableOptimizee(Spec spec, CostFunction costs)
      : spec_(std::move(spec)), costs_(std::move(costs)) {}

  Score evaluate(const Trial& trial, const Resources& /*resources*/) const override {
    NamedNumbers costs;
    try {
      costs = costs_(campaign::all_variables(spec_, trial.variables), trial.seed);
    } catch (const Interrupted&) {
      throw;
    } catch (const std::exception& error) {
      return failed_score(error.what());
    }
    return score_costs(spec_, trial.variables, costs);
  }

 private:
  Spec spec_;
  CostFunction costs_;
};

Score missing_cost(const std::string& name, const NamedNumbers& costs) {
  std::string found;
  for (const auto& cost : costs) found += (found.empty() ? "\"" : ", \"") + cost.first + '"';
  return failed_score(fmt::format("`fitness` asks for the cost \"{}\", but the model gave {}", name,
                                  found.substr(0, 500)));
}

}  // namespace

Variables campaign::all_variables(const Spec& spec, const Variables& point) {
  Variables all = point;
  all.insert(spec.variables().begin(), spec.variables().end());
  return all;
}

Score failed_score(std::string reason) {
  return {.status = name_of(results::Status::failed), .reason = std::move(reason)};
}

Score score_costs(const Spec& spec, const Variables& point, const NamedNumbers& costs) {
  if (costs.empty()) return failed_score("the model gave no cost");
  const Scoring scoring = spec.scoring(point);
  Score score;
  std::vector<double> values, weights;
  if (scoring.objectives.empty()) {
    score.costs = costs;
    weights.assign(costs.size(), 1);
  }
  for (const auto& objective : scoring.objectives) {
    const auto measured = results::find_number(costs, objective.measure);
    if (!measured) return missing_cost(objective.measure, costs);
    score.costs.emplace_back(
        objective.name, objective.target ? std::abs(*measured - *objective.target) : *measured);
    if (objective.target) score.measures.emplace_back(objective.name, *measured);
    weights.push_back(objective.weight);
  }
  for (const auto& [name, value] : score.costs) {
    if (!std::isfinite(value)) {
      return failed_score(fmt::format("the cost \"{}\" is {}, not a finite number", name,
                                      std::isnan(value) ? "NaN" : "infinite"));
    }
    values.push_back(value);
  }
  score.fitness = fitness::combine(scoring.combine, values, weights);
  return score;
}

std::unique_ptr<Optimizee> make_optimizee(const Spec& spec, CostFunction costs) {
  return std::make_unique<CallableOptimizee>(spec, std::move(costs));
}

std::unique_ptr<Optimizee> make_optimizee(const Spec& spec, std::vector<ExtraMeasure> extra) {
  if (spec.kind() == Spec::Kind::network) {
    return campaign::make_network_optimizee(spec, std::move(extra));
  }
  if (!extra.empty()) throw BadInput("extra measures need a spec with a `network`");
  if (spec.kind() == Spec::Kind::function) return campaign::make_function_optimizee(spec);
  if (spec.kind() == Spec::Kind::command) return campaign::make_command_optimizee(spec);
  throw BadInput("this spec's model is a program's own; only that program can evaluate it");
}

}  // namespace espalier::experiments
