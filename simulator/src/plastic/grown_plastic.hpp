#pragma once

#include "plastic/plastic_synapses.hpp"
#include "wiring/losses.hpp"

namespace espalier::simulator {

/// The groups of a plastic type of grown synapse, as rewiring sees them: by slot, and all as one.
class GrownPlastic {
 public:
  /// A positive and a negative group for each pair of populations, in the order of those.
  GrownPlastic(std::span<PlasticSynapses> groups, const Layout& layout)
      : groups_(groups), layout_(&layout) {}

  void insert(std::span<const Link> links);
  /// `removed` gets the synapses, in stretches of one source population.
  void remove(End end, std::span<const Loss> losses, bool weakest_first, random::Stream& stream,
              std::span<Link> removed);

  /// Calls `visit(link)` for a source's synapses, in an order that depends on the threads.
  template <class Visit>
  void for_each_from(std::uint32_t source, Visit visit) const {
    for (const PlasticSynapses& group : groups_from(source))
      group.for_each_from(source, [&](std::uint32_t /*place*/, const Link& link) { visit(link); });
  }

 private:
  std::span<PlasticSynapses> groups_from(std::uint32_t source) const;
  /// Calls `visit(group, source)` for each row that may hold such a loss, in the order of sources.
  template <class Visit>
  void for_each_row(End end, std::span<const Loss> losses, Visit visit) const;
  // These give the sorted places for each group.
  std::vector<std::vector<Place>> by_chance(End end, std::span<const Loss> losses,
                                            random::Stream& stream) const;
  std::vector<std::vector<Place>> weakest(End end, std::span<const Loss> losses,
                                          std::uint64_t salt) const;

  std::span<PlasticSynapses> groups_;
  const Layout* layout_;
};

}  // namespace espalier::simulator
