// The ways in which a steered run begins, and the files that let one begin again.
#pragma once

#include <iosfwd>
#include <string>

#include "watched_run.hpp"

namespace espalier::dashboard {

/// The spec's simulation with other variables and another seed, without its campaign.
experiments::Spec spec_at(const experiments::Spec& spec, const experiments::Variables& variables,
                          std::uint64_t seed);

/// The run's state, with a note of its variables, its seed and its changes.
std::string snapshot_of(const WatchedRun& watched);

/// Takes only numbers from the note: the spec is always the served one. Throws BadInput.
Beginning beginning_in(std::istream& snapshot, const experiments::Spec& served);

}  // namespace espalier::dashboard
