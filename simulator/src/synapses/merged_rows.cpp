#include "synapses/merged_rows.hpp"

#include "synapses/radix_sort.hpp"

namespace espalier::simulator {

MergedRows::MergedRows(std::span<const SynapseTable* const> tables, SlotRange from, SlotRange onto)
    : sources(from), targets(onto), starts(1) {
  std::uint64_t size = 0;
  for (const SynapseTable* table : tables) {
    const auto own = [&](std::uint16_t offset) {
      return onto.contains(table->targets.begin + offset);
    };
    const bool whole = onto.contains(table->targets.begin) && onto.contains(table->targets.end - 1);
    size += whole ? table->size
                  : std::ranges::count_if(std::span(table->offsets.data(), table->size), own);
  }
  offsets.resize(size);
  weights.resize(tables[0]->weights.empty() ? 0 : size);
}

void MergedRows::extend(std::span<const SynapseTable* const> tables, std::uint32_t end) {
  struct Piece {
    const SynapseTable* table;
    SynapseTable::Row places;
    std::uint16_t delay_steps;
  };
  Step longest = 0;
  for (const SynapseTable* table : tables) longest = std::max(longest, table->delay_range.longest);
  std::vector<Piece> pieces, spare;
  std::uint32_t filled = starts.back().synapse;
  for (auto source = static_cast<std::uint32_t>(sources.begin + starts.size() - 1); source < end;
       ++source) {
    pieces.clear();
    for (const SynapseTable* table : tables)
      table->for_each_share(source, [&](SynapseTable::Row share, std::uint16_t delay_steps) {
        if (share = table->within(share, targets); share.size() > 0)
          pieces.push_back({table, share, delay_steps});
      });
    radix_sort(std::span(pieces), spare, longest, [](const Piece& x) { return x.delay_steps; });
    for (const auto& [table, places, delay_steps] : pieces) {
      std::transform(&table->offsets[places.begin], &table->offsets[places.end], &offsets[filled],
                     [shift = table->targets.begin - targets.begin](std::uint16_t offset) {
                       return static_cast<std::uint16_t>(offset + shift);
                     });
      if (!weights.empty())
        std::copy_n(&table->weights[places.begin], places.size(), &weights[filled]);
      filled += places.size();
      for (std::uint32_t left = places.size(); left > 0;) {
        const std::size_t count = shares.size();
        if (count == starts.back().share || shares[count - 1].delay_steps != delay_steps ||
            shares[count - 1].count == UINT16_MAX) {
          shares.resize(count + 1);
          shares[count] = {0, delay_steps};
        }
        Share& share = shares[shares.size() - 1];
        const auto taken =
            static_cast<std::uint16_t>(std::min<std::uint32_t>(left, UINT16_MAX - share.count));
        share.count += taken;
        left -= taken;
      }
    }
    starts.push_back({filled, static_cast<std::uint32_t>(shares.size())});
  }
}

void MergedRows::append_to(SynapseTable& table) const {
  if (!table.targets.overlaps(targets) || offsets.empty()) return;
  const std::uint32_t first = std::max(table.targets.begin, targets.begin) - targets.begin;
  const std::uint32_t last = table.targets.end - targets.begin;
  for (std::uint32_t r = table.first_source - sources.begin; auto& row : table.rows) {
    const std::uint16_t* end = &offsets[starts[r].synapse];
    for (std::uint32_t s = starts[r].share; s < starts[r + 1].share; ++s) {
      const std::uint16_t* const begin = std::exchange(end, end + shares[s].count);
      for (auto* at = std::lower_bound(begin, end, first); at != end && *at < last;
           ++at, ++row.end) {
        table.offsets[row.end] =
            static_cast<std::uint16_t>(targets.begin + *at - table.targets.begin);
        if (!weights.empty()) table.weights[row.end] = weights[at - offsets.data()];
        table.set_delay(row.end, shares[s].delay_steps);
      }
    }
    ++r;
  }
}

}  // namespace espalier::simulator
