// From a whole spec to what one simulation needs.
#pragma once

#include "espalier/experiments/spec_scenario.hpp"
#include "network_reader.hpp"

namespace espalier::experiments::reading {

Scenario read_scenario(const Field& root);

/// `scenario` has its duration.
std::vector<ProtocolStep> read_protocol(const Field& field, const NetworkDraft& draft,
                                        const Scenario& scenario);

/// Each takes the `fitness` key.
Scoring read_network_scoring(const Field& field, const NetworkDraft& draft,
                             const fitness::Layout& layout);
/// For a model that names its own costs. `cost_names` is empty where they are not known beforehand.
Scoring read_cost_scoring(const Field& field, const Names& cost_names);

/// Of what is legal, but probably not meant.
void warn_of_likely_mistakes(const Field& root, const NetworkDraft& draft,
                             const Scenario& scenario);

}  // namespace espalier::experiments::reading
