// embeddings.npy: the weights that each example of the last test left.
#pragma once

#include "espalier/experiments/scenario_run.hpp"

namespace espalier::experiments::examples {

/// The first objective that compares weights, if the scenario records responses.
std::optional<std::size_t> recorded_embedding(const Scenario& scenario);

/// In NumPy's format, as float32 with the axes example, source and target.
void write_embeddings(const std::filesystem::path& path, const fitness::Responses& responses);

}  // namespace espalier::experiments::examples
