// Picks a method from the objectives, the dimension and the budget.
#include <fmt/format.h>

#include "method_table.hpp"

namespace espalier::optimizers {

Plan pick_method(const Problem& problem, const Settings& settings) {
  const auto pick = [&](const char* method, const std::string& why) {
    Plan plan{settings, fmt::format("auto picked {}: {}", method, why)};
    plan.settings.method = method;
    return plan;
  };
  if (settings.population == 1U && problem.pareto) {
    return pick("random", "a generation of one cannot hold a Pareto front");
  }
  if (problem.pareto) return pick("nsga2", "the objectives are ranked as a Pareto front");

  // Beyond these, a Gaussian process knows too little or thinks too long.
  constexpr std::size_t kMostVariables = 12, kMostIndividuals = 600;
  const std::size_t dimension = problem.space.size();
  const std::size_t budget = settings.population.value_or(8) * settings.generations.value_or(20);
  std::string why;
  if (problem.cheap) {
    why = "evaluations are cheap";
  } else if (dimension > kMostVariables) {
    why = fmt::format("{} variables are too many to model", dimension);
  } else if (budget > kMostIndividuals) {
    why = fmt::format("a budget of {} individuals is ample", budget);
  } else {
    return pick("bayesian", "evaluations are costly and the variables few, so a model pays");
  }
  if (settings.population == 1U) return pick("nlopt", "a generation of one has nothing to rank");
  return pick("cma_es", why);
}

Method auto_method() {
  Method method{"auto",
                "Picks a method from the objectives, the dimension and the budget",
                {},
                make_optimizer};
  method.pareto = true;
  return method;
}

}  // namespace espalier::optimizers
