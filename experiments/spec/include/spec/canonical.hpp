// Whether a spec is still the one that a campaign began with.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "espalier/experiments/spec.hpp"

namespace espalier::experiments::reading {

/// One line for each change. `identity` and `stored_spec` are the campaign's Spec::canonical() and
/// Spec::to_json(). What an older identity left out is taken from the stored spec.
std::vector<std::string> changes_since(const Spec& spec, std::string_view identity,
                                       std::string_view stored_spec);

}  // namespace espalier::experiments::reading
