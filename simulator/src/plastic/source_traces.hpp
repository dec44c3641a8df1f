// What a source's spike does to its synapse's trace x. Each rule returns the part of the target's
// trace y that then depresses the synapse.
#pragma once

namespace espalier::simulator {

struct PairTrace {
  float one;   ///< A spike, in the unit in which x is stored now.
  float kept;  ///< 1 for all-to-all pairing, and 0 for the nearest spike alone.

  float arrive(float& x, float y) const {
    x = x * kept + one;
    return y;
  }
};

/// With Stdp::depression_window_ms, a spike either depresses or waits to be potentiated.
struct WindowedTrace {
  float one;
  float edge;  ///< y at the end of the window.

  float arrive(float& x, float y) const {
    const auto inside = static_cast<float>(y > edge);
    x = one * (1 - inside);
    return y * inside;
  }
};

}  // namespace espalier::simulator
