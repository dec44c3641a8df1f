// What the integrate-and-fire models share: threshold, reset, and the exact step of a leaky
// membrane (Rotter and Diesmann 1999). They store v = V - V_reset, so that holding is zeroing.
#pragma once

#include <cmath>

#include "models/model.hpp"
#include "values.hpp"

namespace espalier::simulator {

/// The first rows of each such model. Its own follow.
enum : std::size_t { kWaitRow = kVoltageRow + 1, kFirstOwnState };
enum : std::size_t { kThreshold, kHoldSteps, kBiasPerPa, kFirstOwnCoefficient };
/// The current-based models go on with v' = kLeak v + kBias + synaptic terms.
enum : std::size_t { kLeak = kFirstOwnCoefficient, kBias, kFirstSynapticCoefficient };

inline std::vector<ModelParameter> leaky_parameters(bool with_synaptic_currents) {
  std::vector<ModelParameter> parameters = {
      {"C_m", 250, "pF", kLeastPositive},
      {"tau_m", 10, "ms", kLeastPositive},
      {"t_ref", 2, "ms", 0},
      {"E_L", -70, "mV"},
      {"V_reset", -70, "mV"},
      {"V_m", -70, "mV"},
      {"V_th", -55, "mV"},
      {"I_e", 0, "pA"},
  };
  if (with_synaptic_currents)
    parameters.insert(parameters.end(), {{"tau_syn_ex", 2, "ms", kLeastPositive},
                                         {"tau_syn_in", 2, "ms", kLeastPositive}});
  return parameters;
}

inline void threshold_coefficients(const Parameters& p, double dt_ms, std::span<double> out) {
  // A drawn threshold may fall below the reset. A held neuron must not fire even then.
  out[kThreshold] = std::max(p["V_th"] - p["V_reset"], kLeastPositive);
  out[kHoldSteps] = static_cast<double>(to_steps_rounding_up(p["t_ref"], dt_ms));
}

inline void leak_coefficients(const Parameters& p, double current_pa, double dt_ms,
                              std::span<double> out) {
  threshold_coefficients(p, dt_ms, out);
  // The bias is fitted to the leak as a float holds it, so that the resting point is not shifted.
  out[kLeak] = static_cast<float>(std::exp(-dt_ms / p["tau_m"]));
  const double lost = dt_ms > 1e-5 * p["tau_m"] ? 1 - out[kLeak] : -std::expm1(-dt_ms / p["tau_m"]);
  out[kBiasPerPa] = lost * p["tau_m"] / p["C_m"];
  out[kBias] = lost * (p["E_L"] - p["V_reset"] + current_pa * p["tau_m"] / p["C_m"]);
}

inline Membrane membrane_with(const Parameters& p, double leak_ns,
                              const Membrane::Receptor& excitatory,
                              const Membrane::Receptor& inhibitory) {
  return {p["C_m"],  leak_ns,    p["E_L"], p["V_reset"],
          p["V_th"], p["t_ref"], p["I_e"], {excitatory, inhibitory}};
}

/// How a synaptic current with the time constant `tau_ms` moves V over one step.
struct CurrentResponse {
  double decay;         ///< exp(-dt / tau)
  double mv_per_pa;     ///< For the current exp(-t / tau).
  double mv_per_slope;  ///< For the current t exp(-t / tau), in pA / ms.

  CurrentResponse(const Parameters& p, double tau_ms, double dt_ms)
      : decay(std::exp(-dt_ms / tau_ms)) {
    const double leak = std::exp(-dt_ms / p["tau_m"]), x = dt_ms / tau_ms - dt_ms / p["tau_m"];
    // The closed forms cancel where the two time constants meet; their series do not.
    const bool close = std::abs(x) < 1e-3;
    const double first = close ? leak * (1 - x / 2 + x * x / 6) : (leak - decay) / x;
    const double second = close ? leak * (0.5 - x / 3 + x * x / 8) : (first - decay) / x;
    mv_per_pa = first * dt_ms / p["C_m"];
    mv_per_slope = second * dt_ms * dt_ms / p["C_m"];
  }
};

}  // namespace espalier::simulator
