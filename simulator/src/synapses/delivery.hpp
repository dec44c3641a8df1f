// Adding all of a spike's weights to the inbox at once.
#pragma once

#include "synapses/synapse_table.hpp"

namespace espalier::simulator {

/// These ask the cache for a source's entry in the index, and later for the start of its row.
inline void prefetch_index(const SynapseTable& table, std::uint32_t source) {
  if (source - table.first_source < table.rows.size())
    __builtin_prefetch(&table.rows[source - table.first_source]);
}
inline void prefetch_row(const SynapseTable& table, std::uint32_t source) {
  const auto [begin, end] = table.row_of(source);
  for (std::size_t i = begin; i < std::min<std::size_t>(end, begin + 128); i += 32) {
    __builtin_prefetch(&table.offsets[i]);
    if (!table.offsets_high.empty()) __builtin_prefetch(&table.offsets_high[i]);
    if (!table.weights.empty()) __builtin_prefetch(&table.weights[begin + (i - begin) / 2]);
    if (!table.delays_low.empty()) __builtin_prefetch(&table.delays_low[i]);
  }
}

void deliver_long_row(const SynapseTable& table, SynapseTable::Row row, float* const* rows,
                      SlotRange own);

/// Adds a spike's weights to the slots in `own`. `rows[d]` is the inbox row for the delay d.
inline void deliver_row(const SynapseTable& table, std::uint32_t source, float* const* rows,
                        SlotRange own) {
  const SynapseTable::Row row = table.row_of(source);
  if (row.size() >= 16) return deliver_long_row(table, row, rows, own);
  for (std::uint32_t i = row.begin; i < row.end; ++i) {
    const std::uint32_t offset = table.offset_at(i);
    const float weight = table.weight_at(i);
    if (own.contains(table.targets.begin + offset))
      rows[table.delay_at(i)][table.cell_of(offset, weight)] += weight;
  }
}

}  // namespace espalier::simulator
