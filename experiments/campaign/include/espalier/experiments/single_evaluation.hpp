// What `simulate` does for a function or a command.
#pragma once

#include "espalier/experiments/optimizee.hpp"

namespace espalier::experiments {

/// Evaluates the spec at its variables and seed, and writes summary.json to `folder`.
/// Throws Interrupted, or BadInput rather than overwrite a file of someone else's.
Score evaluate_into_folder(const Spec& spec, const Optimizee& optimizee,
                           const std::filesystem::path& folder, const Resources& resources);

}  // namespace espalier::experiments
