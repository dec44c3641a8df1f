// How far single neurons stray from their population's mean.
#include <algorithm>
#include <cmath>

#include "mean_field/mean_state.hpp"

namespace espalier::simulator {

void MeanState::describe_single_neurons() {
  constexpr double kStepHz = 1e-4;
  squared_cvs = model.squared_cvs(rates_hz);
  std::ranges::fill(own_gains, 0);
  if (!growth_on || !rewiring_on) return;
  const auto corrections = wiring.own_corrections(network, rates_hz, traces_hz);
  auto inputs = model.inputs_hz(rates_hz);
  for (std::size_t p = 0; p < inputs.size(); ++p) {
    const double before_hz = model.response_hz(model.neurons[p], inputs[p]);
    inputs[p].add(corrections[p], kStepHz);
    own_gains[p] = (before_hz - model.response_hz(model.neurons[p], inputs[p])) / kStepHz;
  }
}

double MeanState::trace_sd_hz(std::size_t population, double trace_hz) const {
  // Corrections come half an interval late on average, which takes this much of the damping away.
  const double damping = std::clamp(1 - own_gains[population] / 2, 0.1, 1.0);
  return std::sqrt(trace_hz * squared_cvs[population] /
                   (2 * network.populations[population].tau_rate_s * damping));
}

ElementNoise MeanState::element_noise() const {
  const double interval_ms = network.rewiring.value().interval_ms;
  ElementNoise noise;
  for (std::size_t p = 0; p < traces_hz.size(); ++p) {
    // Averaged over an interval, the trace is steadier.
    const double in_taus = interval_ms / 1000 / network.populations[p].tau_rate_s;
    const double sd_hz = trace_sd_hz(p, traces_hz[p]) *
                         std::sqrt(2 * std::max(0.0, in_taus + std::expm1(-in_taus))) / in_taus;
    auto& own = noise.emplace_back();
    for (const auto& element : network.populations[p].elements) {
      const double apart = growth_per_ms(element, traces_hz[p] + sd_hz) -
                           growth_per_ms(element, traces_hz[p] - sd_hz);
      own.push_back(growth_on ? interval_ms * std::abs(apart) / 2 : 0);
    }
  }
  return noise;
}

}  // namespace espalier::simulator
