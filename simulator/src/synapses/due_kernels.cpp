// Adds the shares of rows that are due.
//
// A share holds a few dozen synapses, so a loop over each would mostly wait at its own end, which
// the CPU cannot guess. Whole vectors of cells and weights are copied to a short list instead,
// where the next share overwrites what was too much, and one long loop adds that list.
#include "synapses/due_delivery.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "synapses/due_kernels.cpp"
#include <hwy/foreach_target.h>

#include "vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace espalier::simulator::HWY_NAMESPACE {
namespace {

using CellTag = hn::RebindToSigned<FloatTag>;
using Cells = hn::Vec<CellTag>;
constexpr CellTag kCells;

HWY_INLINE Cells all(std::uint32_t number) {
  return hn::Set(kCells, static_cast<std::int32_t>(number));
}
template <class Narrow>
HWY_INLINE Cells widened(const Narrow* numbers) {
  return hn::PromoteTo(kCells, hn::LoadU(hn::Rebind<Narrow, CellTag>(), numbers));
}

constexpr std::uint32_t kListed = 256;

/// Cells of the window, and what to add to each. It has room for a vector beyond kListed.
struct AddList {
  alignas(64) std::array<std::int32_t, kListed + kBlock> cells;
  alignas(64) std::array<float, kListed + kBlock> weights;

  HWY_INLINE void add_first(std::uint32_t count, float* rows) const {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k) rows[static_cast<std::uint32_t>(cells[k])] += weights[k];
  }
  /// Returns how many are left.
  HWY_INLINE std::uint32_t add_if_full(std::uint32_t count, float* rows) {
    if (HWY_LIKELY(count < kListed)) return count;
    add_first(kListed, rows);
    hn::Store(hn::Load(kCells, &cells[kListed]), kCells, cells.data());
    hn::Store(hn::Load(kFloats, &weights[kListed]), kFloats, weights.data());
    return count - kListed;
  }
};

HWY_INLINE void prefetch_share(const TravellingSpike& spike, const DueTable& due,
                               std::uint32_t window_end) {
  constexpr std::size_t kMargin = 20, kMost = 512;
  const SynapseTable& table = *due.synapses;
  const std::size_t share = due.due_share[std::min(window_end - spike.sent, 255U)];
  if (share == 0 && table.delays_low.empty()) return;
  const std::size_t count = std::min((spike.end - spike.next) * share / 256 + kMargin, kMost);
  const auto fetch = [&](const auto& column) HWY_ATTR {
    if (column.empty()) return;
    const auto first = reinterpret_cast<std::uintptr_t>(&column[spike.next]);
    const std::uintptr_t end = first + count * sizeof(column[0]);
    for (std::uintptr_t line = first & ~std::uintptr_t{63}; line < end; line += 64)
      __builtin_prefetch(reinterpret_cast<const void*>(line));  // NOLINT(performance-no-int-to-ptr)
  };
  fetch(table.delays_low);
  fetch(table.offsets);
  fetch(table.weights);
}

/// For rows that are not sorted by delay, very long delays, and targets of both kinds of channel.
HWY_NOINLINE void add_one_by_one(TravellingSpike& spike, const SynapseTable& table,
                                 const DueWindow& window) {
  const bool sorted = table.by_delay || table.delays_low.empty();
  const std::uint32_t age = window.end - spike.sent;
  for (std::uint32_t i = spike.next; i < spike.end; ++i) {
    const std::uint32_t delay = table.delay_at(i), arrival = spike.sent + delay;
    if (sorted && delay >= age) return;
    if (sorted) ++spike.next;
    if (arrival - window.from >= window.end - window.from ||
        !window.own.contains(table.targets.begin + table.offsets[i]))
      continue;
    const float weight = table.weight_at(i);
    window.rows[std::size_t{arrival - window.first} * window.stride +
                table.cell_of(table.offsets[i], weight)] += weight;
  }
  if (age > table.delay_range.longest) spike.next = spike.end;
}

/// Returns the list's new length.
template <bool kAllOwn>
HWY_INLINE std::uint32_t list_share(TravellingSpike& spike, const SynapseTable& table,
                                    const DueWindow& window, AddList& list, std::uint32_t listed) {
  const std::uint16_t* const offsets = table.offsets.data();
  const float* const weights = table.weights.empty() ? nullptr : table.weights.data();
  const std::uint8_t* const delays = table.delays_low.empty() ? nullptr : table.delays_low.data();
  const Floats factor = hn::Set(kFloats, table.weight);
  const Cells one_delay = all(table.delay_steps), age = all(window.end - spike.sent);
  const Cells first_slot = all(table.targets.begin), second = all(table.second_channel);
  const Cells stride = all(window.stride), first_row = all(spike.sent - window.first);
  const Cells own_begin = all(window.own.begin - 1), own_end = all(window.own.end);
  float* const rows = window.rows;
  std::size_t i = spike.next;
  for (const std::size_t end = spike.end;; i += kFloatLanes) {
    const Cells delay = delays != nullptr ? widened(delays + i) : one_delay;
    const auto due =
        hn::And(hn::Lt(delay, age), hn::FirstN(kCells, std::min<std::size_t>(end - i, kFloatLanes)));
    const Cells slot = hn::Add(widened(offsets + i), first_slot);
    Floats weight = weights != nullptr ? hn::Mul(hn::LoadU(kFloats, weights + i), factor) : factor;
    const auto negative = hn::RebindMask(kCells, hn::Lt(weight, hn::Zero(kFloats)));
    Cells cell = hn::Add(hn::Add(slot, hn::IfThenElseZero(negative, second)),
                         hn::Mul(hn::IfThenElseZero(due, hn::Add(first_row, delay)), stride));
    auto taken = due;
    if constexpr (!kAllOwn) {
      taken = hn::And(due, hn::And(hn::Gt(slot, own_begin), hn::Lt(slot, own_end)));
      cell = hn::Compress(cell, taken);
      weight = hn::Compress(weight, hn::RebindMask(kFloats, taken));
    }
    hn::StoreU(cell, kCells, &list.cells[listed]);
    hn::StoreU(weight, kFloats, &list.weights[listed]);
    listed += static_cast<std::uint32_t>(hn::CountTrue(kCells, taken));
    listed = list.add_if_full(listed, rows);
    if (hn::AllTrue(kCells, due)) continue;
    spike.next = static_cast<std::uint32_t>(i + hn::CountTrue(kCells, due));
    return listed;
  }
}

std::size_t add_due(std::span<TravellingSpike> spikes, const DueTable* tables,
                    const DueWindow& whole) {
  constexpr std::size_t kSpikesAhead = 8;
  const DueWindow window = whole;  // A copy, which no store to a cell can alias.
  AddList list;
  std::uint32_t listed = 0;
  std::size_t fetched = 0, kept = 0;
  for (std::size_t s = 0; s < spikes.size(); ++s) {
    for (; fetched < std::min(s + kSpikesAhead, spikes.size()); ++fetched)
      prefetch_share(spikes[fetched], tables[spikes[fetched].table], window.end);
    TravellingSpike& spike = spikes[kept] = spikes[s];
    const SynapseTable& table = *tables[spike.table].synapses;
    if (window.end - spike.sent <= table.delay_range.shortest) {
      // Nothing is due yet.
    } else if (HWY_UNLIKELY(!table.delays_high.empty() || !table.second_channels.empty() ||
                            (!table.by_delay && !table.delays_low.empty()))) {
      list.add_first(std::exchange(listed, 0), window.rows);
      add_one_by_one(spike, table, window);
    } else if (window.own.begin <= table.targets.begin && window.own.end >= table.targets.end) {
      listed = list_share<true>(spike, table, window, list, listed);
    } else {
      listed = list_share<false>(spike, table, window, list, listed);
    }
    kept += spike.next < spike.end ? 1 : 0;
  }
  list.add_first(listed, window.rows);
  return kept;
}

}  // namespace
}  // namespace espalier::simulator::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace espalier::simulator {

const Kernel<std::size_t(std::span<TravellingSpike>, const DueTable*, const DueWindow&)>
    due_kernel = {ESPALIER_KERNEL(add_due)};

}  // namespace espalier::simulator
#endif
