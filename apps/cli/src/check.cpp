#include <cstdio>

#include "espalier/fitness/objective.hpp"
#include "espalier/simulator/validation.hpp"
#include "spec_flags.hpp"

namespace espalier::cli {
namespace {

/// Those of a simulation's warnings that can be known beforehand.
void print_run_warnings(const experiments::Spec& spec) {
  const auto scenario = spec.scenario();
  if (scenario.engine == experiments::Engine::spiking) {
    for (const auto& warning : simulator::find_warnings(scenario.network, spec.seed()))
      print_warning(warning);
  }
  if (scenario.scoring.by_default && spec.search().empty()) return;  // Nobody asked for a score.
  if (const auto rising =
          fitness::rising_trace_warning(scenario.scoring.objectives, layout_of(scenario))) {
    print_warning(*rising);
  }
}

}  // namespace

Command check_command() {
  return {"check",
          "Validate a spec; print its sizes and an estimate of time, memory and disk",
          {spec_argument(), seed_flag(), set_flag(), engine_flag(), threads_flag()},
          {"espalier check search.json", "espalier check search.json --set scale=10 --threads 64"},
          [](const Arguments& arguments) {
            const int threads = thread_count(arguments);
            const auto spec = load_spec(arguments);
            if (spec.kind() == experiments::Spec::Kind::network) print_run_warnings(spec);
            std::string text = experiments::describe(spec, threads);
            if (!text.ends_with('\n')) text += '\n';
            std::fputs(text.c_str(), stdout);
            return kExitDone;
          }};
}

}  // namespace espalier::cli
