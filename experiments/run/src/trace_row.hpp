#pragma once

#include "espalier/experiments/scenario_run.hpp"
#include "tally.hpp"

namespace espalier::experiments::simulating {

/// The row for the stretch between two marks, the second of which was taken with `sample`.
TraceRow make_trace_row(const simulator::Network& network, simulator::Sample sample,
                        const Mark& from, const Mark& to);

}  // namespace espalier::experiments::simulating
