// The built-in optimizees, one a file.
#pragma once

#include "espalier/experiments/optimizee.hpp"

namespace espalier::experiments::campaign {

std::unique_ptr<Optimizee> make_network_optimizee(const Spec& spec,
                                                  std::vector<ExtraMeasure> extra);
std::unique_ptr<Optimizee> make_function_optimizee(const Spec& spec);
std::unique_ptr<Optimizee> make_command_optimizee(const Spec& spec);

/// The spec's variables, with `point`'s in their place.
Variables all_variables(const Spec& spec, const Variables& point);

}  // namespace espalier::experiments::campaign
