// Where growth is stable over two variables, by a run of the mean field at each point of a grid.
#pragma once

#include "espalier/experiments/page_data.hpp"
#include "espalier/experiments/report.hpp"

namespace espalier::experiments::reporting {

/// A map for each pair of `variables`, with the others as in `point`. Throws BadInput.
results::PageJson stability_maps(const Spec& spec, const Variables& point,
                                 std::span<const MappedVariable> variables);

/// The first searched ones, as far as their maps take only a few seconds.
std::vector<MappedVariable> quick_to_map(const Spec& spec);

}  // namespace espalier::experiments::reporting
