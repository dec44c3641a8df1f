// dz/dt = ν (2 exp(-((r - ξ) / ζ)²) - 1), with ξ = (η + ε) / 2 and ζ = (ε - η) / (2 √ln 2)
#include <cmath>

#include "growth/curve.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "growth/gaussian_curve.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

#include "vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace espalier::simulator::HWY_NAMESPACE {
namespace {

void gaussian_shape(const Element& element, const double* rate_hz, double* shape,
                    std::size_t count) {
  const Doubles centre = hn::Set(kDoubles, (element.eta_hz + element.target_hz) / 2);
  const Doubles per_width =
      hn::Set(kDoubles, 2 * std::sqrt(std::log(2.0)) / (element.target_hz - element.eta_hz));
  const Doubles one = hn::Set(kDoubles, 1.0), farthest = hn::Set(kDoubles, 100.0);
  for (std::size_t n = 0; n < count; n += kDoubleLanes) {
    const Doubles x = hn::Mul(hn::Sub(hn::Load(kDoubles, rate_hz + n), centre), per_width);
    const Doubles bell = hn::Exp(kDoubles, hn::Neg(hn::Min(hn::Mul(x, x), farthest)));
    hn::Store(hn::Sub(hn::Add(bell, bell), one), kDoubles, shape + n);
  }
}

}  // namespace
}  // namespace espalier::simulator::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace espalier::simulator {

Curve gaussian_curve() {
  return {
      "gaussian",
      "eta_hz",
      "below target_hz",
      [](const Element& element) { return (element.target_hz - element.eta_hz) / 2; },
      {ESPALIER_KERNEL(gaussian_shape)},
      {.keys = {{Key("eta_hz", "η, the lower zero crossing. At 0, a silent neuron never grows."),
                 "η (Hz)", 0, &Element::eta_hz}},
       .has_onset = true}};
}

}  // namespace espalier::simulator
#endif
