// Plastic synapses as the measures and the output files take them.
#pragma once

#include <filesystem>

#include "espalier/experiments/spec_scenario.hpp"
#include "espalier/fitness/samples.hpp"
#include "espalier/results/csv.hpp"

namespace espalier::experiments::simulating {

inline constexpr const char* kWeightsFile = "weights.csv";
inline constexpr const char* kFieldsFile = "fields.csv";
inline constexpr const char* kFieldColumns =
    "time_s,x_mm,y_mm,wiring_x,wiring_y,weight_x,weight_y,activity_x,activity_y";

fitness::PlasticSynapses gather_plastic_synapses(const simulator::Simulation& simulation);

void write_weights(const std::filesystem::path& file, const simulator::Simulation& simulation);

/// Whether plastic synapses can end on neurons with places.
bool has_fields(const Scenario& scenario);
/// At time 0 and at most 20 trace rows, evenly spaced, and the last.
void add_fields_if_due(results::CsvWriter& csv, const Scenario& scenario,
                       const simulator::Simulation& simulation);

}  // namespace espalier::experiments::simulating
