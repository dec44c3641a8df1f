// The spikes for the report's raster, where the spec records none: those of a few neurons at the
// run's end. Until then, the simulator is asked for no spikes and so loses no time.
#pragma once

#include <optional>

#include "espalier/experiments/scenario_run.hpp"
#include "run/network_names.hpp"

namespace espalier::experiments::simulating {

class ClosingSpikes {
 public:
  /// `others` are the run's recorders, which go on. It is to end at `end_s`.
  ClosingSpikes(ScenarioRun& run, simulator::Recorders others, std::filesystem::path file,
                double end_s);

  /// To be called at each trace row.
  void begin_if_due();
  void close();

 private:
  ScenarioRun& run_;
  simulator::Recorders recorders_;
  NetworkNames names_;
  std::filesystem::path file_;
  simulator::Step first_step_;
  std::optional<results::CsvWriter> csv_;
};

/// How many of each population's first neurons a raster shows.
std::vector<std::uint32_t> raster_rows(std::span<const std::uint32_t> sizes);

}  // namespace espalier::experiments::simulating
