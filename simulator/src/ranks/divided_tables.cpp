#include "ranks/divided_tables.hpp"

#include "archive.hpp"
#include "synapses/radix_sort.hpp"

namespace espalier::simulator {
namespace {

/// With the weights as they are stored, before the table's factor.
template <class Keep>
std::vector<Link> stored_links(const SynapseTable& table, SlotRange sources, Keep keep) {
  std::vector<Link> links;
  for (std::uint32_t source = sources.begin; source < sources.end; ++source)
    for (auto [i, end] = table.row_of(source); i < end; ++i) {
      Link link = table.link_at(source, i);
      if (!table.weights.empty()) link.weight = table.weights[i];
      if (keep(link)) links.push_back(link);
    }
  return links;
}

/// Adds rows up to the source `end`, with these stored links in the table's order.
void append_rows(SynapseTable& table, std::span<const Link> links, std::uint32_t end) {
  Archive::require(table.size + links.size() <= UINT32_MAX, "a table of synapses is too long");
  table.resize_columns(table.size + links.size());
  auto link = links.begin();
  for (auto source = table.first_source + table.rows.size(); source < end; ++source) {
    const auto begin = static_cast<std::uint32_t>(table.size);
    for (; link != links.end() && link->source == source; ++link, ++table.size) {
      const std::uint32_t offset = link->target - table.targets.begin;
      table.offsets[table.size] = static_cast<std::uint16_t>(offset);
      if (table.wide()) table.offsets_high[table.size] = static_cast<std::uint16_t>(offset >> 16);
      if (!table.weights.empty()) table.weights[table.size] = link->weight;
      table.set_delay(table.size, link->delay_steps);
    }
    table.rows.push_back({begin, static_cast<std::uint32_t>(table.size)});
  }
}

/// Calls `visit(some)` for ranges of sources that have a few megabytes of these synapses.
template <class Visit>
void in_small_blocks(SlotRange sources, std::uint64_t synapses, std::uint64_t rows, Visit visit) {
  constexpr std::uint64_t kSynapsesAtOnce = 1 << 16;
  const std::uint64_t width = kSynapsesAtOnce * rows / (synapses + 1) + 1;
  for (std::uint64_t first = sources.begin; first < sources.end; first += width)
    visit(
        SlotRange{static_cast<std::uint32_t>(first),
                  static_cast<std::uint32_t>(std::min<std::uint64_t>(sources.end, first + width))});
}

}  // namespace

SynapseTable whole_rows(const SynapseTable& table, const SynapseTable& part, SlotRange sources,
                        std::size_t table_rows, const Partition& partition) {
  SynapseTable whole = table.without_rows(sources.begin);
  std::vector<Link> spare;
  in_small_blocks(sources, table.whole_size(), table_rows, [&](SlotRange some) {
    auto links = partition.gather(stored_links(part, some, [](const Link&) { return true; }));
    radix_sort(std::span(links), spare, some.end - some.begin - 1,
               [&](const Link& link) { return link.source - some.begin; });
    for_each_group(
        links, [](const Link& link) { return link.source; },
        [&](std::size_t begin, std::size_t end) {
          table.sort_as_row(std::span(links).subspan(begin, end - begin), spare);
        });
    append_rows(whole, links, some.end);
  });
  return whole;
}

void for_each_link_of_all(std::span<const SynapseTable> tables, SlotRange sources,
                          const SynapseTable::FetchRows& fetch, const Partition& partition,
                          const std::function<void(const Link&)>& visit) {
  std::uint64_t synapses = 0;
  for (const SynapseTable& table : tables) synapses += table.whole_size();
  const std::size_t rows = sources.end - sources.begin;
  in_small_blocks(sources, synapses, rows, [&](SlotRange some) {
    std::vector<SynapseTable> blocks;
    for (const SynapseTable& table : tables)
      blocks.push_back(fetch ? whole_rows(table, fetch(table, some), some, rows, partition)
                             : whole_rows(table, table, some, rows, partition));
    for_each_link(blocks, some, visit);
  });
}

void append_own_rows(SynapseTable& table, const SynapseTable& whole, const Partition& partition) {
  const auto end = static_cast<std::uint32_t>(whole.first_source + whole.rows.size());
  const auto owned = [&](const Link& link) { return partition.owns(link.target); };
  const std::uint64_t before = table.size;
  // A row at a time, since a link takes up to six times the bytes of a synapse in a table.
  for (std::uint32_t source = whole.first_source; source < end; ++source)
    append_rows(table, stored_links(whole, {source, source + 1}, owned), source + 1);
  table.elsewhere += whole.size - (table.size - before);
}

std::vector<RowStretch> locate_in_whole_rows(std::span<const SynapseTable> tables,
                                             std::span<const std::uint32_t> sources,
                                             const Partition& partition) {
  struct Count {
    std::uint32_t source, table, delay_steps, first_slot, synapses;
    auto operator<=>(const Count&) const = default;
  };
  std::vector<RowStretch> stretches;
  std::vector<Count> counts;
  for (const auto source : sources)
    for (std::uint32_t t = 0; t < tables.size(); ++t) {
      const SynapseTable& table = tables[t];
      const auto split = [&](SynapseTable::Row rest, std::uint32_t delay_steps) {
        while (rest.size() > 0) {
          const SlotRange own =
              partition.own_around(table.targets.begin + table.offset_at(rest.begin));
          const SynapseTable::Row places = table.within(rest, {0, own.end});
          stretches.push_back({source, t, places, 0, 0});
          counts.push_back({source, t, delay_steps, own.begin, places.size()});
          rest.begin = places.end;
        }
      };
      if (table.sorted_by_delay())
        table.for_each_share(source, split);
      else
        split(table.row_of(source), 0);
    }
  counts = partition.gather(counts);
  std::ranges::sort(counts);
  auto stretch = stretches.begin();
  std::uint32_t in_table = 0, in_all = 0;
  for (Count last{}; const Count& count : counts) {
    if (count.source != last.source) in_all = 0;
    if (count.source != last.source || count.table != last.table) in_table = 0;
    if (partition.owns(count.first_slot))
      stretch->before_in_table = in_table, stretch->before_in_all = in_all, ++stretch;
    in_table += count.synapses;
    in_all += count.synapses;
    last = count;
  }
  return stretches;
}

}  // namespace espalier::simulator
