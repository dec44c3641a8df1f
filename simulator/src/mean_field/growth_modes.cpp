// Growth, linearized over one rewiring interval. A trace that is off moves synapses, those move the
// rates at once, and the traces follow the rates.
#include <algorithm>
#include <cmath>

#include "mean_field/mean_state.hpp"

namespace espalier::simulator {
namespace {

/// The responses to the present rates, after an interval with one population's trace moved.
std::vector<double> responses_after_interval(const MeanState& state, RateModel& model,
                                             const ElementNoise& noise, std::size_t moved,
                                             double by_hz) {
  MeanWiring wiring = state.wiring;
  for (std::size_t p = 0; p < state.traces_hz.size(); ++p)
    wiring.grow(state.network, p, state.traces_hz[p] + (p == moved ? by_hz : 0),
                state.network.rewiring.value().interval_ms);
  wiring.rewire(state.network, noise);
  model.couplings.resize(state.fixed_couplings);
  wiring.add_couplings(model.couplings);
  return model.responses_hz(state.rates_hz);
}

struct Control {
  std::size_t population = 0;
  std::vector<double> effect;  ///< On each rate, of one interval with this trace 1 Hz higher.
};

std::vector<Control> controls_of(const MeanState& state) {
  const ShiftedSystem recurrence(state.model.gains(state.rates_hz), 1);
  RateModel model = state.model;
  const ElementNoise noise = state.element_noise();
  std::vector<Control> controls;
  for (std::size_t p = 0; p < state.rates_hz.size(); ++p) {
    if (state.network.populations[p].elements.empty()) continue;
    // A synapse needs both elements and goes with either, so up and down differ. This is their
    // mean.
    const double step_hz = 0.01 * std::max(state.traces_hz[p], 0.1);
    auto direct = responses_after_interval(state, model, noise, p, step_hz);
    const auto lower = responses_after_interval(state, model, noise, p, -step_hz);
    bool acts = false;
    for (std::size_t q = 0; q < direct.size(); ++q) {
      direct[q] = (direct[q] - lower[q]) / (2 * step_hz);
      acts = acts || std::abs(direct[q]) > 1e-9;
    }
    if (acts) controls.push_back({p, recurrence.solve(direct)});
  }
  return controls;
}

}  // namespace

std::vector<GrowthMode> growth_modes_of(const MeanState& state) {
  if (!state.network.rewiring || !state.rewiring_on || !state.growth_on) return {};
  const double interval_s = state.network.rewiring->interval_ms / 1000;
  const auto controls = controls_of(state);
  const std::size_t count = controls.size();
  SquareMatrix change(2 * count);  // Over an interval: of the rates, and then of the traces.
  for (std::size_t j = 0; j < count; ++j) {
    const double in_taus =
        interval_s / state.network.populations[controls[j].population].tau_rate_s;
    const double forgotten = -std::expm1(-in_taus), mean_kept = forgotten / in_taus;
    for (std::size_t i = 0; i < count; ++i) {
      const double effect = controls[j].effect[controls[i].population];
      change(i, j) = effect * (1 - mean_kept);
      change(i, count + j) = effect * mean_kept;
    }
    change(count + j, j) = forgotten;
    change(count + j, count + j) = -forgotten;
  }
  std::vector<GrowthMode> modes;
  for (const auto& [value, participation] : eigenmodes(change, true)) {
    const double factor = std::max(std::abs(1.0 + value), 1e-12);
    GrowthMode mode{std::log(factor) / interval_s, std::abs(std::arg(1.0 + value)) / interval_s,
                    std::vector<double>(state.rates_hz.size())};
    double total = 0;
    for (const double part : participation) total += part;
    for (std::size_t i = 0; total > 0 && i < participation.size(); ++i)
      mode.shares[controls[i % count].population] += participation[i] / total;
    modes.push_back(std::move(mode));
  }
  std::ranges::stable_sort(modes, std::greater<>(), &GrowthMode::growth_per_s);
  return modes;
}

}  // namespace espalier::simulator
