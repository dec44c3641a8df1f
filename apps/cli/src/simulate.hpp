// What `simulate` does once it has its spec, for `replay` to do the same.
#pragma once

#include "command.hpp"
#include "espalier/experiments/spec.hpp"

namespace espalier::cli {

int simulate_spec(const experiments::Spec& spec, const Arguments& arguments,
                  bool first_release_draws = false);
/// For a function or a command.
int simulate_costs(const experiments::Spec& spec, const Arguments& arguments);

}  // namespace espalier::cli
