// Adding spikes' weights to the inbox, at once or when they are due. Either way each cell gets its
// weights in the order of step, source, table and age, so the two give the same bits.
#pragma once

#include "dispatch.hpp"
#include "synapses/synapse_table.hpp"

namespace espalier::simulator {

/// These ask the cache for a source's entry in the index, and later for what deliver_row() or the
/// queueing reads first.
inline void prefetch_index(const SynapseTable& table, std::uint32_t source) {
  if (source - table.first_source < table.rows.size())
    __builtin_prefetch(&table.rows[source - table.first_source]);
}
void prefetch_row(const SynapseTable& table, std::uint32_t source);
void prefetch_delays(const SynapseTable& table, std::uint32_t source);

/// Adds a spike's weights to the slots in `own`. `rows[d]` is the inbox row for the delay d.
void deliver_row(const SynapseTable& table, std::uint32_t source, float* const* rows,
                 SlotRange own);

/// Neighbours in a row that have one delay, and are therefore sorted by target.
struct Share {
  std::uint32_t begin;
  std::uint16_t count;
  std::uint16_t table;  ///< An index into a list of tables.
};

/// The shares that one thread has yet to add, in a ring with a list for each of the inbox's rows.
using ShareRing = std::vector<std::vector<Share>>;

/// Drawn delays scatter a row over the whole inbox, which no cache holds in a large network. These
/// instead cut it into shares, and add each in the step that reads it, to a row that stays cached.
struct ShareKernels {
  /// The share of the delay d goes to the list d after `row`.
  Kernel<void(const SynapseTable&, std::uint16_t table, std::uint32_t source, ShareRing&,
              std::size_t row)>
      queue;
  Kernel<void(std::span<const Share>, const SynapseTable* const* tables, float* inbox_row,
              SlotRange own)>
      add;
};

extern const ShareKernels share_kernels;

/// Whether these tables' shares are long enough to pay for their queueing.
bool pays_to_queue(std::span<const SynapseTable* const> tables);

}  // namespace espalier::simulator
