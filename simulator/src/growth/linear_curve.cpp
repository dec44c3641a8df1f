// dz/dt = ν (1 - r / ε)
#include "growth/curve.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "growth/linear_curve.cpp"
#include <hwy/foreach_target.h>

#include "vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace espalier::simulator::HWY_NAMESPACE {
namespace {

void linear_shape(const Element& element, const double* rate_hz, double* shape, std::size_t count) {
  const Doubles slope = hn::Set(kDoubles, -1 / element.target_hz), one = hn::Set(kDoubles, 1.0);
  for (std::size_t n = 0; n < count; n += kDoubleLanes)
    hn::Store(hn::MulAdd(slope, hn::Load(kDoubles, rate_hz + n), one), kDoubles, shape + n);
}

}  // namespace
}  // namespace espalier::simulator::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace espalier::simulator {

Curve linear_curve() {
  return {"linear",
          "target_hz",
          "above 0",
          [](const Element& element) { return element.target_hz; },
          {ESPALIER_KERNEL(linear_shape)},
          {.is_bounded = false}};
}

}  // namespace espalier::simulator
#endif
