// What the eigenvalues of growth say of a mean field's present state.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "espalier/experiments/scenario_run.hpp"
#include "simulator/mean_field.hpp"

namespace espalier::experiments::simulating {

struct GrowthDynamics {
  std::vector<simulator::GrowthMode> modes;  ///< The least stable first.
  bool stable = true;
  /// Of the least stable mode, leaving out those that neither grow nor decay.
  std::optional<double> settling_s, doubling_s, period_s;
  std::vector<std::string>
      populations;  ///< Those that take most part in it, or in any unstable one.
  /// If set, all of the above but `modes` is of this earlier moment.
  std::optional<double> unstable_at_s;
  std::string text;  ///< All this in sentences.
};

/// For a mean field that has ended. A run that has not come to rest may have been thrown far from
/// where growth was unstable, so it is run again to look there.
GrowthDynamics growth_dynamics(const ScenarioRun& run);

/// Whether none of a mean field's warnings says that an assumption failed.
bool is_reliable(std::span<const std::string> warnings);

/// The key `mean_field` of summary.json.
nlohmann::ordered_json mean_field_json(const simulator::Network& network,
                                       const GrowthDynamics& dynamics,
                                       std::span<const std::string> warnings);

}  // namespace espalier::experiments::simulating
