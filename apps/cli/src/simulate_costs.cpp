#include <fmt/format.h>

#include <cstdio>

#include "espalier/experiments/single_evaluation.hpp"
#include "platform/interrupt.hpp"
#include "simulate.hpp"
#include "spec_flags.hpp"

namespace espalier::cli {

int simulate_costs(const experiments::Spec& spec, const Arguments& arguments) {
  for (const std::string flag : {"--snapshot", "--snapshot-every", "--until", "--resume"}) {
    if (arguments.has(flag)) throw std::invalid_argument(flag + " needs a spec with a `network`");
  }
  const platform::Interrupt interrupt;
  const auto folder = simulation_folder(arguments, spec);
  const auto score =
      experiments::evaluate_into_folder(spec, *experiments::make_optimizee(spec), folder,
                                        {thread_count(arguments), &interrupt.flag()});
  std::string text;
  for (const auto& [name, cost] : score.costs) text += fmt::format("  {} {}\n", name, cost);
  if (score.fitness) text = fmt::format("Costs:\n{}Fitness: {}\n", text, *score.fitness);
  std::printf("%sFiles: %s\n", text.c_str(), folder.c_str());
  if (score.fitness) return kExitDone;
  std::fprintf(stderr, "%s: %s\n", score.status.c_str(), score.reason.c_str());
  return kExitFailure;
}

}  // namespace espalier::cli
