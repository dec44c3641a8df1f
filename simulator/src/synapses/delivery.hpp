// Adding all of a spike's weights to the inbox at once.
#pragma once

#include "synapses/synapse_table.hpp"

namespace espalier::simulator {

/// These ask the cache for a source's entry in the index, and later for the start of its row.
inline void prefetch_index(const SynapseTable& table, std::uint32_t source) {
  if (source - table.first_source < table.rows.size())
    __builtin_prefetch(&table.rows[source - table.first_source]);
}
void prefetch_row(const SynapseTable& table, std::uint32_t source);

/// Adds a spike's weights to the slots in `own`. `rows[d]` is the inbox row for the delay d.
void deliver_row(const SynapseTable& table, std::uint32_t source, float* const* rows,
                 SlotRange own);

}  // namespace espalier::simulator
