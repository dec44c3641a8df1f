#pragma once

#include "synapses/synapse_table.hpp"

namespace espalier::simulator {

/// The rows of several tables from one population, joined and cut to a range of targets. A spike
/// then finds all that is due after one delay in one stretch of memory, where the tables would give
/// it a few synapses each. The delays are kept once for each such share.
struct MergedRows {
  struct Share {
    std::uint16_t count, delay_steps;
  };
  /// Where a source's synapses and shares begin.
  struct Start {
    std::uint32_t synapse = 0, share = 0;
  };

  /// With room for the synapses, and no rows yet. The tables are in the order of their targets,
  /// which do not overlap. All have a column of weights or none has, and their rows are in the
  /// order of delays.
  MergedRows(std::span<const SynapseTable* const> tables, SlotRange from, SlotRange onto);

  /// Takes the rows of the next sources, up to this one, from the same tables.
  void extend(std::span<const SynapseTable* const> tables, std::uint32_t end);
  /// Writes one of the tables' synapses to the ends of the rows that it has.
  void append_to(SynapseTable& table) const;

  SlotRange sources, targets;
  std::vector<Start> starts;  ///< For each source, and then the ends.
  Column<Share> shares;
  Column<std::uint16_t> offsets;
  Column<float> weights;
};

}  // namespace espalier::simulator
