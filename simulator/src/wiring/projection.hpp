#pragma once

#include "synapses/synapse_table.hpp"
#include "wiring/positions.hpp"

namespace espalier::simulator {

class Archive;

/// What drawing a connection needs beside its description.
struct DrawSettings {
  std::uint64_t seed;
  bool first_release_draws;  ///< See Options.
  const std::atomic<bool>* cancel;
};

/// The synapses of one connection, in a table for each 65,536 of its targets.
class Projection {
 public:
  /// Without synapses, to be built or read.
  Projection(const Network& network, const Layout& layout, std::size_t connection);

  void build(const Network& network, const Places& places, const DrawSettings& settings);
  /// Takes the change if it leaves the synapses as they are, and at most scales their weights.
  bool rescale(const Connection& before, const Connection& after);
  void transfer(Archive& archive, const Connection& connection,
                const SynapseTable::FetchRows& fetch);

  const std::vector<SynapseTable>& tables() const { return tables_; }
  std::vector<SynapseTable>& tables() { return tables_; }
  /// The weight that its synapses were drawn with, before any rescale().
  const Value& drawn_weight() const { return drawn_weight_; }
  std::uint64_t size() const;
  /// In the order of source, then target.
  void for_each(const std::function<void(const Link&)>& visit) const;

 private:
  template <class Draw>
  void place_targets(Draw draw);
  void draw_values(const Network& network, const Places& places, std::uint64_t seed,
                   const std::atomic<bool>* cancel);

  std::size_t connection_;
  SlotRange sources_;
  Value drawn_weight_;
  std::vector<SynapseTable> tables_;
};

}  // namespace espalier::simulator
