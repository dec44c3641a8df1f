// What a run will take, from its scenario alone. benchmarks/estimates.py holds it against real
// runs.
#pragma once

#include "espalier/experiments/spec_scenario.hpp"

namespace espalier::experiments::reading {

/// For a population without a target that it could reach.
inline constexpr double kAssumedRateHz = 5;

/// What cannot be known before the run.
struct Activity {
  double rate_factor = 1;  ///< On the targets, or on kAssumedRateHz.
  bool growth = false;     ///< Whether elements grow as fast as they can, or not at all.
};

struct RunEstimate {
  double serial_s = 0;
  double shared_s = 0;  ///< On one thread; more of them share it.
  double output_s = 0;  ///< For the files, which a campaign's evaluations do not write.
  double bytes = 0, output_bytes = 0, disk_bytes = 0;
  double bytes_per_thread = 0;  ///< For copies of the network, in tests.
  double grown_synapses = 0;    ///< At the peak.
  int useful_threads = 1;
};

/// It reads the network at a few of the protocol's changes, and scales up from those.
RunEstimate estimate_run(const Scenario& scenario, const Activity& activity = {});

/// The most memory that a run can take before it ends as a runaway.
double peak_memory_bytes(const Scenario& scenario);

double assumed_rate_hz(const simulator::Population& population);

}  // namespace espalier::experiments::reading
