// Cuts rows into shares, and adds those that are due.
//
// A share holds a few dozen synapses, so a loop over each would mostly wait at its own end, which
// the CPU cannot guess. Whole vectors of cells and weights are copied to a short list instead,
// where the next share overwrites what was too much, and one long loop adds that list.
#include "synapses/delivery.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "synapses/share_kernels.cpp"
#include <hwy/foreach_target.h>

#include "vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace espalier::simulator::HWY_NAMESPACE {
namespace {

void queue_shares(const SynapseTable& table, std::uint16_t index, std::uint32_t source,
                  ShareRing& ring, std::size_t row) {
  const SynapseTable::Row whole = table.row_of(source);
  std::uint32_t begin = whole.begin;
  const auto close = [&, lists = ring.data(), length = ring.size()](std::uint32_t end,
                                                                    std::size_t delay) HWY_ATTR {
    auto& due = lists[row + delay - (row + delay < length ? 0 : length)];
    for (; HWY_UNLIKELY(end - begin > UINT16_MAX); begin += UINT16_MAX)
      due.push_back({begin, UINT16_MAX, index});
    due.push_back({begin, static_cast<std::uint16_t>(end - begin), index});
    begin = end;
  };
  if (whole.size() == 0) return;
  if (!table.delays_high.empty()) {
    for (std::uint32_t i = whole.begin + 1; i < whole.end; ++i)
      if (table.delay_at(i) != table.delay_at(i - 1)) close(i, table.delay_at(i - 1));
  } else if (!table.delays_low.empty()) {
    const hn::CappedTag<std::uint8_t, 64> bytes;
    const std::uint8_t* const delays = table.delays_low.data();
    for (std::uint32_t i = whole.begin; i + 1 < whole.end; i += 64) {
      std::uint64_t ends = 0;
      for (std::uint32_t k = 0; k < 64; k += hn::MaxLanes(bytes))
        ends |= lane_bits(bytes, hn::Ne(hn::LoadU(bytes, delays + i + k),
                                        hn::LoadU(bytes, delays + i + k + 1)))
                << k;
      if (const std::uint32_t left = whole.end - 1 - i; left < 64)
        ends &= (std::uint64_t{1} << left) - 1;
      for (; ends != 0; ends &= ends - 1)
        close(i + std::countr_zero(ends) + 1, delays[i + std::countr_zero(ends)]);
    }
  }
  close(whole.end, table.delay_at(whole.end - 1));
}

using CellTag = hn::RebindToSigned<FloatTag>;
constexpr CellTag kCells;

HWY_INLINE hn::Vec<CellTag> load_offsets(const std::uint16_t* offsets) {
  return hn::PromoteTo(kCells, hn::LoadU(hn::Rebind<std::uint16_t, CellTag>(), offsets));
}

/// How many of these offsets are below the limit.
HWY_INLINE std::uint32_t count_below(const std::uint16_t* offsets, std::uint32_t count,
                                     std::uint32_t limit) {
  std::size_t below = 0;
  for (std::uint32_t k = 0; k < count; k += kFloatLanes)
    below += hn::CountTrue(
        kCells, hn::And(hn::FirstN(kCells, std::min(count - k, kFloatLanes)),
                        hn::Lt(load_offsets(offsets + k),
                               hn::Set(kCells, static_cast<std::int32_t>(limit)))));
  return static_cast<std::uint32_t>(below);
}

HWY_INLINE void prefetch_share(const Share share, const SynapseTable& table) {
  const auto fetch = [](const auto* first, std::size_t count) HWY_ATTR {
    const char* const begin = reinterpret_cast<const char*>(first);
    const char* const last = reinterpret_cast<const char*>(first + count) - 1;
    __builtin_prefetch(begin);
    __builtin_prefetch(last);
    for (const char* line = begin + 64; line < last; line += 64) __builtin_prefetch(line);
  };
  fetch(&table.offsets[share.begin], share.count);
  if (!table.weights.empty()) fetch(&table.weights[share.begin], share.count);
}

void add_shares(std::span<const Share> shares, const SynapseTable* const* tables, float* inbox_row,
                SlotRange own) {
  constexpr std::uint32_t kListed = 256, kChunk = 2 * kBlock;
  constexpr std::size_t kSharesAhead = 24;
  alignas(64) std::array<std::int32_t, kListed + kChunk> cells;
  alignas(64) std::array<float, kListed + kChunk> weights;
  std::uint32_t listed = 0;
  const auto add_listed = [&](std::uint32_t count) HWY_ATTR {
#pragma GCC unroll 8
    for (std::uint32_t k = 0; k < count; ++k)
      inbox_row[static_cast<std::uint32_t>(cells[k])] += weights[k];
  };

  for (std::size_t s = 0; s < shares.size(); ++s) {
    if (s + kSharesAhead < shares.size())
      prefetch_share(shares[s + kSharesAhead], *tables[shares[s + kSharesAhead].table]);
    const SynapseTable& table = *tables[shares[s].table];
    const std::uint16_t* const offsets = table.offsets.data();
    const std::uint32_t first = table.targets.begin;
    std::uint32_t begin = shares[s].begin, end = begin + shares[s].count;
    if (own.end < table.targets.end)
      end = begin + count_below(offsets + begin, end - begin, own.end - first);
    if (own.begin > first) begin += count_below(offsets + begin, end - begin, own.begin - first);

    const Floats factor = hn::Set(kFloats, table.weight);
    const auto first_cell = hn::Set(kCells, static_cast<std::int32_t>(first));
    const auto second = hn::Set(kCells, static_cast<std::int32_t>(table.second_channel));
    const float* const own_weights = table.weights.empty() ? nullptr : table.weights.data();
    for (; begin < end; begin += kChunk) {
      for (std::uint32_t k = 0; k < kChunk; k += kFloatLanes) {
        const Floats weight = own_weights == nullptr
                                  ? factor
                                  : hn::Mul(hn::LoadU(kFloats, own_weights + begin + k), factor);
        const auto negative = hn::RebindMask(kCells, hn::Lt(weight, hn::Zero(kFloats)));
        const auto cell = hn::Add(hn::Add(load_offsets(offsets + begin + k), first_cell),
                                  hn::IfThenElseZero(negative, second));
        hn::StoreU(cell, kCells, &cells[listed + k]);
        hn::StoreU(weight, kFloats, &weights[listed + k]);
      }
      const std::uint32_t count = std::min(kChunk, end - begin);
      if (HWY_UNLIKELY(!table.second_channels.empty()))
        for (std::uint32_t k = 0; k < count; ++k)
          cells[listed + k] =
              static_cast<std::int32_t>(table.cell_of(offsets[begin + k], weights[listed + k]));
      listed += count;
      if (listed < kListed) continue;
      add_listed(kListed);
      listed -= kListed;
      std::copy_n(&cells[kListed], kChunk, cells.data());
      std::copy_n(&weights[kListed], kChunk, weights.data());
    }
  }
  add_listed(listed);
}

}  // namespace
}  // namespace espalier::simulator::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace espalier::simulator {

const ShareKernels share_kernels = {{ESPALIER_KERNEL(queue_shares)}, {ESPALIER_KERNEL(add_shares)}};

}  // namespace espalier::simulator
#endif
