#include "wiring/fixed_synapses.hpp"

#include "archive.hpp"
#include "parallel.hpp"

namespace espalier::simulator {
namespace {

bool in_order_of_delays(const SynapseTable& table) {
  return table.by_delay || table.delays_low.empty();
}

/// Frees its synapses. Each column keeps one place, so that the table still knows which it has.
void hollow_out(SynapseTable& table) {
  table.for_each_column([](auto& column) { column = {}, column.assign(1, 0); });
}

void refill(SynapseTable& table, const std::vector<MergedRows>& merged) {
  table.for_each_column([&](auto& column) { column = {}, column.resize(table.size); });
  for (auto& row : table.rows) row.end = row.begin;
  int sources = 0;
  for (const MergedRows& rows : merged) {
    rows.append_to(table);
    sources += rows.targets.overlaps(table.targets) ? 1 : 0;
  }
  if (sources > 1 && table.by_delay) table.sort_rows_by_delay();
}

}  // namespace

FixedSynapses::FixedSynapses(const Network& network, const Layout& layout)
    : network_(network), layout_(layout) {
  for (std::size_t c = 0; c < network.connections.size(); ++c)
    projections_.emplace_back(network, layout, c);
}

std::uint64_t FixedSynapses::size() const {
  std::uint64_t count = 0;
  for (const Projection& projection : projections_) count += projection.size();
  return count;
}

void FixedSynapses::find_bundles() {
  bundles_.clear();
  std::vector<std::vector<std::size_t>> by_source(network_.populations.size());
  for (std::size_t c = 0; c < projections_.size(); ++c)
    for (std::size_t t = 0; t < projections_[c].tables().size(); ++t) {
      const SynapseTable& own = table({c, t});
      if (own.size == 0) continue;
      const std::size_t from = network_.connections[c].from;
      // It joins the latest bundle of its kind, unless a later one reaches the same targets.
      Bundle* found = nullptr;
      for (auto b = by_source[from].rbegin(); b != by_source[from].rend() && !found; ++b) {
        const auto& members = bundles_[*b].members;
        const auto overlaps = [&](auto member) { return table(member).targets.overlaps(own.targets); };
        if (std::ranges::any_of(members, overlaps)) break;
        const SynapseTable& first = table(members[0]);
        if (in_order_of_delays(own) && in_order_of_delays(first) && own.weights.empty() == first.weights.empty())
          found = &bundles_[*b];
      }
      if (found == nullptr) {
        by_source[from].push_back(bundles_.size());
        found = &bundles_.emplace_back(Bundle{from});
      }
      const auto first_slot = [&](auto member) { return table(member).targets.begin; };
      found->members.insert(std::ranges::upper_bound(found->members, own.targets.begin, {}, first_slot), {c, t});
    }
}

void FixedSynapses::merge(Bundle& bundle, int threads) {
  if (!in_order_of_delays(table(bundle.members[0]))) return;
  struct Part {
    SlotRange targets;
    std::vector<const SynapseTable*> tables;
    std::optional<MergedRows> rows;
  };
  std::vector<Part> parts;
  std::uint64_t size = 0;
  for (const auto member : bundle.members) {
    const SynapseTable& own = table(member);
    size += own.size;
    for (std::uint32_t slot = own.targets.begin; slot < own.targets.end; slot = parts.back().targets.end) {
      const auto limit = [&](std::uint32_t first) {
        return std::min(first + SynapseTable::kMostTargets, *std::ranges::upper_bound(borders_, first));
      };
      if (parts.empty() || slot >= limit(parts.back().targets.begin)) parts.push_back({{slot, slot}});
      parts.back().targets.end = std::min(own.targets.end, limit(parts.back().targets.begin));
      parts.back().tables.push_back(&own);
    }
  }
  if (size > UINT32_MAX) return;
  parallel_for(parts.size(), threads, [&](std::size_t k) {
    parts[k].rows.emplace(parts[k].tables, layout_.slots_of(network_, bundle.from), parts[k].targets);
  });
  for (Part& part : parts) bundle.merged.push_back(std::move(part.rows.value()));
  for (const auto member : bundle.members) hollow_out(own_table(member));
}

void FixedSynapses::separate(Bundle& bundle, int threads) {
  if (bundle.merged.empty()) return;
  parallel_for(bundle.members.size(), threads,
               [&](std::size_t k) { refill(own_table(bundle.members[k]), bundle.merged); });
  bundle.merged.clear();
}

void FixedSynapses::separate_all(int threads) {
  for (Bundle& bundle : bundles_) separate(bundle, threads);
  bundles_.clear();
  borders_.clear();
}

void FixedSynapses::merge(std::span<const std::uint32_t> borders, int threads) {
  if (std::ranges::equal(borders, borders_)) return;
  if (borders_.empty()) find_bundles();
  borders_.assign(borders.begin(), borders.end());
  for (Bundle& bundle : bundles_) separate(bundle, threads), merge(bundle, threads);
}

void FixedSynapses::with_whole(std::size_t connection,
                               const std::function<void(const Projection&)>& visit) const {
  if (borders_.empty()) return visit(projections_.at(connection));
  Projection whole = projections_.at(connection);
  for (const Bundle& bundle : bundles_)
    for (const auto member : bundle.members)
      if (member.connection == connection && !bundle.merged.empty())
        refill(whole.tables()[member.table], bundle.merged);
  visit(whole);
}

void FixedSynapses::draw(std::span<const std::size_t> connections, const Places& places,
                         const DrawSettings& settings, int threads) {
  if (!connections.empty()) separate_all(threads);
  parallel_for(connections.size(), threads, [&](std::size_t i) {
    Projection& projection = projections_[connections[i]];
    projection = Projection(network_, layout_, connections[i]);
    projection.build(network_, places, settings);
  });
}

Projection FixedSynapses::take(std::size_t connection) {
  separate_all(1);
  return std::exchange(projections_[connection], Projection(network_, layout_, connection));
}

void FixedSynapses::copy(std::size_t connection, const FixedSynapses& other, int threads) {
  separate_all(threads);
  other.with_whole(connection, [&](const Projection& whole) { projections_[connection] = whole; });
}

void FixedSynapses::transfer(Archive& archive) {
  for (std::size_t c = 0; c < projections_.size(); ++c) {
    if (archive.reading()) {
      projections_[c].transfer(archive, network_.connections[c]);
      continue;
    }
    with_whole(c, [&](const Projection& whole) {  // An archive that writes changes nothing.
      const_cast<Projection&>(whole).transfer(archive, network_.connections[c]);
    });
  }
}

}  // namespace espalier::simulator
