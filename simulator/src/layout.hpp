// Where neurons lie in memory. Each population is padded to whole blocks, and the populations lie
// one after another; a neuron's place in that row is its *slot*.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "aligned_vector.hpp"
#include "espalier/simulator/simulation.hpp"

namespace espalier::simulator {

/// The floats in the widest vector, and in a cache line. Narrower vectors take part of a block.
inline constexpr std::uint32_t kBlock = 16;

constexpr std::uint32_t padded(std::uint32_t neurons) {
  return (neurons + kBlock - 1) / kBlock * kBlock;
}

/// In an array laid out as [block][row][lane], where a neuron's value in row 0 lies.
constexpr std::size_t blocked_index(std::size_t neuron, std::size_t rows) {
  return neuron / kBlock * rows * kBlock + neuron % kBlock;
}

/// Neurons are advanced in slices of at most the shortest delay, and at most this many steps.
inline constexpr int kMaxSliceSteps = 32;

struct SlotRange {
  std::uint32_t begin = 0, end = 0;
  bool contains(std::uint32_t slot) const { return slot - begin < end - begin; }
  bool overlaps(SlotRange other) const { return begin < other.end && other.begin < end; }
};

class Layout {
 public:
  explicit Layout(const Network& network) {
    for (const auto& population : network.populations) {
      first_.push_back(slots());
      population_of_block_.insert(population_of_block_.end(), padded(population.size) / kBlock,
                                  static_cast<std::uint32_t>(first_.size() - 1));
    }
  }

  std::uint32_t slots() const {
    return static_cast<std::uint32_t>(population_of_block_.size()) * kBlock;
  }
  std::uint32_t first(std::size_t population) const { return first_[population]; }
  /// Without the padding.
  SlotRange slots_of(const Network& network, std::size_t population) const {
    return {first_[population], first_[population] + network.populations[population].size};
  }
  std::uint32_t slot(NeuronId neuron) const { return first_[neuron.population] + neuron.index; }
  NeuronId neuron(std::uint32_t slot) const {
    const std::uint32_t population = population_of_block_[slot / kBlock];
    return {population, slot - first_[population]};
  }

 private:
  std::vector<std::uint32_t> first_, population_of_block_;
};

}  // namespace espalier::simulator
