// The `examples` key, and what objectives say about it.
#pragma once

#include "espalier/experiments/spec_scenario.hpp"
#include "network_reader.hpp"

namespace espalier::experiments::reading {

/// Nothing where the key is missing or has faults.
std::optional<Examples> read_examples(const Field& field, const NetworkDraft& draft);

/// That the examples fit the run and the objectives. `scenario` has those and its duration.
void check_tests(const Field& root, const NetworkDraft& draft, const Scenario& scenario);

}  // namespace espalier::experiments::reading
