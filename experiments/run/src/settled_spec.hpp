// settled.json: a spec that starts the spiking network where a mean field has ended.
#pragma once

#include "espalier/experiments/scenario_run.hpp"

namespace espalier::experiments::simulating {

/// `as_run` is the text of the run's spec. The new one keeps its variables, files and fitness.
std::string settled_spec(const std::string& as_run, const ScenarioRun& run, bool reliable);

}  // namespace espalier::experiments::simulating
