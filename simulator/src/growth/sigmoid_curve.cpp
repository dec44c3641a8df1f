// dz/dt = ν (2 / (1 + exp((r - ε) / ψ)) - 1)
#include "growth/curve.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "growth/sigmoid_curve.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

#include "vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace espalier::simulator::HWY_NAMESPACE {
namespace {

void sigmoid_shape(const Element& element, const double* rate_hz, double* shape,
                   std::size_t count) {
  const Doubles target = hn::Set(kDoubles, element.target_hz);
  const Doubles per_width = hn::Set(kDoubles, 1 / element.psi_hz);
  const Doubles one = hn::Set(kDoubles, 1.0), farthest = hn::Set(kDoubles, 100.0);
  for (std::size_t n = 0; n < count; n += kDoubleLanes) {
    const Doubles x = hn::Mul(hn::Sub(hn::Load(kDoubles, rate_hz + n), target), per_width);
    const Doubles e = hn::Exp(kDoubles, hn::Max(hn::Neg(farthest), hn::Min(x, farthest)));
    hn::Store(hn::Div(hn::Sub(one, e), hn::Add(one, e)), kDoubles, shape + n);
  }
}

}  // namespace
}  // namespace espalier::simulator::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace espalier::simulator {

Curve sigmoid_curve() {
  return {"sigmoid",
          "psi_hz",
          "above 0",
          [](const Element& element) { return element.psi_hz; },
          {ESPALIER_KERNEL(sigmoid_shape)},
          {.keys = {{Key("psi_hz", "ψ, the curve's width.").required("1"), "ψ (Hz)", 0,
                     &Element::psi_hz}}}};
}

}  // namespace espalier::simulator
#endif
