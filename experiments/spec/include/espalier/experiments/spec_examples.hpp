// The examples that a network is trained and tested on, as plain data. See docs/learning.md.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "espalier/simulator/simulation.hpp"

namespace espalier::experiments {

/// A Gaussian bump around a value in [0, 1), on neurons that stand around a circle.
struct PopulationCode {
  double sd = 1.0 / 12;
  /// Earlier inputs whose values add up to this one's, modulo 1. Empty: the value is drawn.
  std::vector<std::size_t> sum_of;
};

/// Items of equal size, one after another.
struct ByteTable {
  std::size_t items = 0, item_bytes = 0;
  std::vector<std::uint8_t> bytes;
};

/// A pixel for each neuron. Tests show those from `first` on, and training goes round the others.
struct Images {
  std::shared_ptr<const ByteTable> pixels, labels;  ///< The labels may be null.
  std::size_t first = 0;
};

/// Gives each neuron of a spike_source population an intensity from 0 to 1.
struct ExampleInput {
  std::size_t population = 0;
  std::variant<PopulationCode, Images> patterns;
  /// The Poisson rate at full intensity. Without it, a neuron whose intensity is above 0 fires
  /// once: at full intensity at once, and at the least after `latency_ms`.
  std::optional<double> rate_hz;
  double latency_ms = 0;
  bool in_tests = true;
};

struct Examples {
  std::vector<ExampleInput> inputs;
  simulator::Step steps = 1;  ///< Of each example.
  std::uint64_t train = 0;    ///< Shown in turn, from time 0.
  std::uint64_t test = 0;     ///< Each shown to its own copy of the network.
  /// Training examples between tests, the first being before any. 0: only the one at the end.
  std::uint64_t test_every = 0;
  simulator::Step test_pause_steps = 0;  ///< Of silence, before a test example.
  bool learn_in_tests = false;
  bool record_responses = false;
};

}  // namespace espalier::experiments
