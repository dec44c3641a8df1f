// What an objective keeps of each test example.
#pragma once

#include "espalier/experiments/spec_examples.hpp"
#include "espalier/fitness/objective.hpp"

namespace espalier::experiments::examples {

/// The objective's own, or its measure's.
fitness::Features features_of(const fitness::Objective& objective);
/// The index of the input that it names, or else of the only one.
std::optional<std::size_t> input_of(const fitness::Objective& objective, const Examples& examples);
/// How many numbers it keeps for each example. It must have an input.
double width_of(const fitness::Objective& objective, const Examples& examples,
                const simulator::Network& network);

}  // namespace espalier::experiments::examples
