#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "espalier/random/stream.hpp"
#include "espalier/simulator/simulation.hpp"

namespace espalier::simulator {

struct Vacancy {
  NeuronId neuron;
  std::uint32_t count;
};

/// Vacant elements, to be taken at random. It is a tree of sums over the neurons' counts, so that a
/// million spare axons on one side cost nothing while the other side is scarce.
class VacancyPool {
 public:
  explicit VacancyPool(std::span<const Vacancy> vacancies) : vacancies_(vacancies) {
    std::size_t nodes = 0, last_level = 0;
    for (std::size_t width = 1; width < vacancies.size(); width *= kChildren)
      last_level = nodes, nodes += width;
    nodes_.resize(nodes);
    first_leaf_ = nodes;
    const auto count_of = [&](std::size_t child) -> std::uint64_t {
      if (child < first_leaf_) return nodes_[child].back();
      return child - first_leaf_ < vacancies.size() ? vacancies[child - first_leaf_].count : 0;
    };
    const std::size_t used = std::min(nodes, last_level + vacancies.size() / kChildren + 1);
    for (std::size_t node = used; node-- > 0;)
      for (std::uint64_t k = 0, sum = 0; k < kChildren; ++k)
        nodes_[node][k] = sum += count_of(kChildren * node + 1 + k);
    size_ = count_of(0);
  }

  std::uint64_t size() const { return size_; }

  /// An element that is on its way down the tree.
  struct Draw {
    VacancyPool* pool;
    std::uint64_t rank;
    std::size_t node = 0;

    NeuronId neuron() const { return pool->vacancies_[node - pool->first_leaf_].neuron; }
  };
  Draw draw(random::Stream& stream) { return {this, stream.below(size_--)}; }

  /// Takes the draws, from any pools, as if one after another. They descend a level at a time,
  /// since a CPU cannot overlap whole descents that may meet in a node.
  static void take(std::span<Draw> draws) {
    for (bool descending = true; std::exchange(descending, false);)
      for (Draw& draw : draws) {
        if (draw.node >= draw.pool->first_leaf_) continue;
        Node& sums = draw.pool->nodes_[draw.node];
        const std::uint64_t rank = draw.rank;
        std::uint64_t child = kChildren - 1, before = 0;
#pragma GCC unroll 4
        for (std::size_t k = 0; k + 1 < kChildren; ++k) {
          const std::uint64_t within = (rank - sums[k]) >> 63;
          before = std::max(before, sums[k] & (within - 1));
          sums[k] -= within;
          child -= within;
        }
        draw.rank = rank - before;
        draw.node = kChildren * draw.node + 1 + child;
        descending |= draw.node < draw.pool->first_leaf_;
      }
  }

  NeuronId take(random::Stream& stream) {
    Draw one = draw(stream);
    take({&one, 1});
    return one.neuron();
  }

 private:
  static constexpr std::size_t kChildren = 4;
  /// The elements up to and including each child. The last sum only serves to build the tree.
  using Node = std::array<std::uint64_t, kChildren>;

  std::span<const Vacancy> vacancies_;
  std::vector<Node> nodes_;
  std::size_t first_leaf_;
  std::uint64_t size_;
};

}  // namespace espalier::simulator
