// Izhikevich (2003): dV/dt = 0.04 V² + 5 V + 140 - U + I and dU/dt = a (b V - U). At V_th, V is set
// to c and U rises by d. The step is forward Euler, or with consistent_integration = 0 the paper's:
// two half steps for V, then U from the new V.
//
// izhikevich: a spike of weight w makes V jump by w mV. In the paper's scheme, it adds w to I for
// one step instead, as in NEST.
// izhikevich_psc_exp: it adds the current w exp(-t / tau), and a step takes that current's mean.
//
// An Euler step of length h multiplies an error in V by 1 + h (0.08 V + 5). Below the V at which
// that is -1, V swings ever wider instead of settling, and neurons that get there are marked.
//
// The state rows are V, U and each channel's current. Each channel has two coefficients: its decay,
// and its mean over a step as a share of its start.
#include <bit>
#include <cmath>

#include "models/model.hpp"
#include "values.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/izhikevich_model.cpp"
#include <hwy/foreach_target.h>

#include "vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace espalier::simulator::HWY_NAMESPACE {
namespace {

struct IzhikevichRows {
  enum : std::size_t { kV, kU, kFirstCurrent };
  enum : std::size_t {
    kDt,
    kHalves,
    kConstant,
    kADt,
    kB,
    kC,
    kD,
    kPeak,
    kFloor,
    kLeastStable,
    kFirstChannel
  };
};

template <std::size_t kCurrents, bool kHalfSteps>
struct Izhikevich : IzhikevichRows {
  static constexpr std::size_t kStateRows = kFirstCurrent + kCurrents;
  static constexpr std::size_t kCoefficientRows = kFirstChannel + 2 * kCurrents;

  static HWY_INLINE Floats row(const float* own, std::size_t index) {
    return hn::Load(kFloats, own + index * kBlock);
  }

  static HWY_INLINE Floats take(float* cell) {
    const Floats value = hn::Load(kFloats, cell);
    hn::Store(hn::Zero(kFloats), kFloats, cell);
    return value;
  }

  static HWY_INLINE Floats euler(Floats v, Floats rest, Floats dt) {
    const Floats linear = hn::MulAdd(hn::Set(kFloats, 0.04F), v, hn::Set(kFloats, 5.F));
    return hn::MulAdd(dt, hn::MulAdd(linear, v, rest), v);
  }

  /// `drive` is 140 plus the currents from outside. Returns the lowest V that it stepped from.
  static HWY_INLINE Floats step(Floats* state, const float* own, Floats drive, float* cell,
                                std::size_t second_channel) {
    Floats jump = hn::Zero(kFloats);
    if constexpr (kCurrents == 0) {
      jump = take(cell);
    } else {
#pragma GCC unroll 2
      for (std::size_t channel = 0; channel < kCurrents; ++channel) {
        Floats& current = state[kFirstCurrent + channel];
        drive = hn::MulAdd(row(own, kFirstChannel + 2 * channel + 1), current, drive);
        current = hn::MulAdd(row(own, kFirstChannel + 2 * channel), current,
                             take(cell + channel * second_channel));
      }
    }
    const Floats v = state[kV], u = state[kU], dt = row(own, kDt);
    Floats next, seen = v, lowest = v;
    if constexpr (kHalfSteps) {
      const Floats rest = hn::Sub(hn::Add(drive, jump), u);
      const Floats half_way = euler(v, rest, dt);
      lowest = hn::Min(v, half_way);
      seen = next = euler(half_way, rest, dt);
    } else {
      next = hn::Add(euler(v, hn::Sub(drive, u), dt), jump);
    }
    state[kU] = hn::MulAdd(row(own, kADt), hn::MulSub(row(own, kB), seen, u), u);
    state[kV] = hn::Max(next, row(own, kFloor));
    return lowest;
  }

  /// Takes `kTogether` vectors at a time from neuron `begin` on, and returns where it stopped.
  template <int kTogether>
  static HWY_INLINE std::uint32_t advance_vectors(const NeuronSlice slice, std::uint32_t begin,
                                                  Firing*& firings) {
    for (; begin + kTogether * kFloatLanes <= slice.end; begin += kTogether * kFloatLanes) {
      Floats state[kTogether][kStateRows], lowest[kTogether];
      const float* own[kTogether];
      const auto home = [&](int k) {
        return slice.state + blocked_index(begin + k * kFloatLanes, kStateRows);
      };
#pragma GCC unroll 4
      for (int k = 0; k < kTogether; ++k) {
        own[k] = slice.coefficients_of(begin + k * kFloatLanes, kCoefficientRows);
        lowest[k] = hn::Zero(kFloats);
#pragma GCC unroll 4
        for (std::size_t r = 0; r < kStateRows; ++r) state[k][r] = row(home(k), r);
      }

      float* inbox = slice.inbox + begin;
      for (int s = 0; s < slice.steps; ++s, inbox += slice.inbox_stride) {
        auto any = hn::FirstN(kFloats, 0);
#pragma GCC unroll 4
        for (int k = 0; k < kTogether; ++k) {
          Floats drive = row(own[k], kConstant);
          if (slice.currents != nullptr)
            drive = hn::Add(drive, take(slice.current_of(begin + k * kFloatLanes, s)));
          lowest[k] = hn::Min(lowest[k], step(state[k], own[k], drive, inbox + k * kFloatLanes,
                                              slice.second_channel));
          any = hn::Or(any, hn::Ge(state[k][kV], row(own[k], kPeak)));
        }
        if (HWY_LIKELY(hn::AllFalse(kFloats, any))) continue;
#pragma GCC unroll 4
        for (int k = 0; k < kTogether; ++k) {
          const auto fired = hn::Ge(state[k][kV], row(own[k], kPeak));
          state[k][kV] = hn::IfThenElse(fired, row(own[k], kC), state[k][kV]);
          state[k][kU] =
              hn::IfThenElse(fired, hn::Add(state[k][kU], row(own[k], kD)), state[k][kU]);
          const auto lanes = static_cast<std::uint16_t>(lane_bits(kFloats, fired));
          *firings = {begin + k * kFloatLanes, static_cast<std::uint16_t>(s), lanes};
          firings += lanes != 0 ? 1 : 0;
        }
      }

#pragma GCC unroll 4
      for (int k = 0; k < kTogether; ++k) {
#pragma GCC unroll 4
        for (std::size_t r = 0; r < kStateRows; ++r)
          hn::Store(state[k][r], kFloats, home(k) + r * kBlock);
        const auto unstable = hn::Lt(lowest[k], row(own[k], kLeastStable));
        if (HWY_LIKELY(hn::AllFalse(kFloats, unstable))) continue;
        for (auto lanes = lane_bits(kFloats, unstable); lanes != 0; lanes &= lanes - 1)
          slice.overstepped[begin + k * kFloatLanes + std::countr_zero(lanes)] = 1;
      }
    }
    return begin;
  }

  static Firing* advance(const NeuronSlice& slice, Firing* firings) {
    const auto rest = advance_vectors<(kFloatLanes == 16 ? 4 : 2)>(slice, slice.begin, firings);
    advance_vectors<1>(slice, rest, firings);
    return firings;
  }
};

template <std::size_t kCurrents>
Firing* advance_in_scheme(const NeuronSlice& slice, Firing* firings) {
  return slice.coefficients[IzhikevichRows::kHalves * kBlock] != 0
             ? Izhikevich<kCurrents, true>::advance(slice, firings)
             : Izhikevich<kCurrents, false>::advance(slice, firings);
}

Firing* advance_with_jumps(const NeuronSlice& slice, Firing* firings) {
  return advance_in_scheme<0>(slice, firings);
}

Firing* advance_with_currents(const NeuronSlice& slice, Firing* firings) {
  return advance_in_scheme<2>(slice, firings);
}

}  // namespace
}  // namespace espalier::simulator::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace espalier::simulator {
namespace {

using Rows = HWY_NAMESPACE::IzhikevichRows;

double least_stable_mv(const Parameters& p, double dt_ms) {
  return -62.5 - 25 / (p["consistent_integration"] == 0 ? dt_ms / 2 : dt_ms);
}

std::vector<Decay> recovery_decays(const Parameters& low, const Parameters& high) {
  return {{"1 / a", 1 / low["a"]}, {"1 / a", 1 / high["a"], kUnbounded, "U"}};
}

void membrane_coefficients(const Parameters& p, double current_pa, double dt_ms,
                           std::span<double> out) {
  const bool halves = p["consistent_integration"] == 0;
  out[Rows::kDt] = halves ? dt_ms / 2 : dt_ms;
  out[Rows::kHalves] = halves ? 1 : 0;
  out[Rows::kConstant] = 140 + current_pa;
  out[Rows::kADt] = p["a"] * dt_ms;
  out[Rows::kB] = p["b"];
  out[Rows::kC] = p["c"];
  out[Rows::kD] = p["d"];
  out[Rows::kPeak] = p["V_th"];
  out[Rows::kFloor] = p["V_min"];
  out[Rows::kLeastStable] = least_stable_mv(p, dt_ms);
}

}  // namespace

NeuronModel izhikevich() {
  return {.name = "izhikevich",
          .parameters =
              {{"a", 0.02, "1/ms"},
               {"b", 0.2, ""},
               {"c", -65, "mV"},
               {"d", 8, "mV/ms"},
               {"V_th", 30, "mV"},
               {"V_min", -kMaxMagnitude, "mV"},
               {"V_m", -65, "mV"},
               {"U_m", -13, "mV/ms"},
               {"I_e", 0, "pA"},
               {.name = "consistent_integration", .default_value = 1, .min = 0, .is_switch = true}},
          .channels = NeuronModel::Channels::one,
          .state_rows = Rows::kFirstCurrent,
          .coefficient_rows = Rows::kFirstChannel,
          .coefficients = membrane_coefficients,
          .advance = {ESPALIER_KERNEL(advance_with_jumps)},
          .second_start = "U_m",
          .least_stable_mv = least_stable_mv,
          .reset = "c",
          .decays = recovery_decays,
          .traits = {.weight_unit = "mV", .excitability = {"V_th", "b"}}};
}

NeuronModel izhikevich_psc_exp() {
  NeuronModel model = izhikevich();
  model.name = "izhikevich_psc_exp";
  model.traits.weight_unit = "pA";
  for (const char* name : {"tau_syn_ex", "tau_syn_in"})
    model.parameters.push_back({name, 2, "ms", kLeastPositive});
  model.channels = NeuronModel::Channels::two;
  model.state_rows += 2;
  model.coefficient_rows += 4;
  model.coefficients = [](const Parameters& p, double current_pa, double dt_ms,
                          std::span<double> out) {
    membrane_coefficients(p, current_pa, dt_ms, out);
    std::size_t row = Rows::kFirstChannel;
    for (const double tau_ms : {p["tau_syn_ex"], p["tau_syn_in"]}) {
      out[row++] = std::exp(-dt_ms / tau_ms);
      out[row++] = -std::expm1(-dt_ms / tau_ms) * tau_ms / dt_ms;
    }
  };
  model.advance = {ESPALIER_KERNEL(advance_with_currents)};
  return model;
}

}  // namespace espalier::simulator
#endif
