#pragma once

#include <array>

#include "inputs/current_kernels.hpp"
#include "simulator/traits.hpp"

namespace espalier::simulator {

class Checker;

inline constexpr std::size_t kMaxContacts = 64;

/// Does nothing for an input of spikes.
void check_current(const Checker& check, const Input& input, const Network& network);

/// One current input to one population. It has no state: the current follows from a seed and the
/// time.
class Stimulus {
 public:
  /// `places` are the population's, and may be empty where the input needs none.
  Stimulus(const Input& input, const Network& network, std::span<const Point> places, Simd simd);

  void add_to(const NeuronSlice& slice, Step now, std::uint64_t seed) const;

 private:
  void add(const NoiseCurrent& noise, const NeuronSlice& slice, Step now, std::uint64_t seed) const;
  void add(const PulseTrain& train, const NeuronSlice& slice, Step now, std::uint64_t seed) const;
  void add(const CoordinatedReset& reset, const NeuronSlice& slice, Step now,
           std::uint64_t seed) const;

  std::variant<NoiseCurrent, PulseTrain, CoordinatedReset> source_;
  double dt_ms_;
  Simd simd_;
  std::vector<AlignedVector<float>> gains_;  // By contact, then by neuron.
};

}  // namespace espalier::simulator
