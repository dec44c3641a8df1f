// spike_source: neurons without a membrane. They ignore what they receive, and fire only as their
// SpikeSchedule says.
#include "models/model.hpp"

namespace espalier::simulator {

NeuronModel spike_source() {
  const auto no_coefficients = [](const Parameters&, double, double, std::span<double>) {};
  const auto stay_silent = [](const NeuronSlice&, Firing* firings) { return firings; };
  return {.name = "spike_source",
          .parameters = {{"V_m", 0, "mV"}, {"I_e", 0, "pA"}},
          .channels = NeuronModel::Channels::one,
          .state_rows = 1,
          .coefficient_rows = 0,
          .reference_potential = "V_m",
          .coefficients = no_coefficients,
          .advance = {{stay_silent}},
          .traits = {.weight_unit = "", .step_ns = 0.02, .is_source = true}};
}

}  // namespace espalier::simulator
