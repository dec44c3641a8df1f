#include "synapses/due_delivery.hpp"

#include <numeric>

namespace espalier::simulator {
namespace {

/// Longer windows visit each row less often. Shorter ones keep a population's cells in the cache.
constexpr Step kLeastWindowSteps = 4;

/// From a sample of its rows. It only guides prefetching.
std::array<std::uint8_t, 256> due_shares(const SynapseTable& table, Step window_steps) {
  constexpr std::uint32_t kSampled = 2000;
  std::array<std::uint32_t, 257> before{};  // Synapses with a shorter delay.
  std::uint32_t count = 0;
  for (std::size_t r = 0; r < table.rows.size() && count < kSampled; ++r)
    for (auto [i, end] = table.rows[r]; i < end; i += 1 + table.rows[r].size() / 512, ++count)
      ++before[std::min<std::uint32_t>(table.delay_at(i), 255) + 1];
  std::partial_sum(before.begin(), before.end(), before.begin());
  std::array<std::uint8_t, 256> shares{};
  for (Step age = 0; age < 256; ++age) {
    const std::uint32_t done = before[std::max<Step>(age - window_steps, 0)];
    shares[age] = static_cast<std::uint8_t>(done == count ? 255 : 255 * (before[age] - done) / (count - done));
  }
  return shares;
}

/// Calls `visit(cell)` for the first cell of the own slots in each channel of a row.
template <class Visit>
void for_each_channel(const Inbox& inbox, SlotRange own, Visit visit) {
  for (std::size_t cell = own.begin; cell < inbox.width(); cell += inbox.second_channel())
    visit(cell);
}

}  // namespace

bool DueDelivery::pays(std::span<const SynapseTable* const> tables, const Inbox& inbox) {
  constexpr double kLeastSynapsesForVisit = 6;
  double synapses = 0, scattered = 0, visits = 0;
  for (const SynapseTable* table : tables) {
    if (table->size == 0) continue;
    const auto size = static_cast<double>(table->size);
    const double windows = 1 + static_cast<double>(table->delay_range.longest) / kLeastWindowSteps;
    const bool quick = table->delays_low.empty() || (table->by_delay && table->delays_high.empty());
    synapses += size;
    scattered += table->sorted_by_delay() ? size : 0;
    // Few rows last to the longest delay.
    visits += 0.7 * windows * std::min(size, static_cast<double>(table->rows.size()));
    if (!quick) visits += (table->by_delay ? 1 : windows) * size / 16;
  }
  return scattered > synapses / 8 && synapses > kLeastSynapsesForVisit * visits &&
         inbox.stride() * kMaxSliceSteps <= INT32_MAX;
}

DueDelivery::DueDelivery(std::span<const SynapseTable* const> tables, Inbox& inbox, Step now,
                         int slice_steps, std::size_t workers, Simd simd)
    : inbox_(inbox),
      start_(now),
      window_steps_((kLeastWindowSteps + slice_steps - 1) / slice_steps * slice_steps),
      simd_(simd),
      window_(window_steps_ * inbox.stride() + 4 * kBlock) {  // Kernels prefetch past a row's end.
  for (const SynapseTable* table : tables)
    tables_.push_back({table, 0, due_shares(*table, window_steps_)});
  list_overlapping(workers);
}

void DueDelivery::list_overlapping(std::size_t workers) {
  std::vector<DueTable*> by_slot;
  by_slot.reserve(tables_.size());
  for (DueTable& table : tables_) by_slot.push_back(&table);
  std::ranges::sort(by_slot, {}, [](const DueTable* x) { return x->synapses->targets.begin; });
  std::uint32_t lists = 0, end = 0;
  for (DueTable* table : by_slot) {
    lists += table->synapses->targets.begin >= end ? 1 : 0;
    end = std::max(end, table->synapses->targets.end);
    table->list = lists - 1;
  }
  lists_.resize(workers);
  for (auto& own : lists_) {
    own.reserve(lists + 4);  // No two workers write one cache line.
    own.resize(lists);
  }
}

DueWindow DueDelivery::window(float* rows, Step first, Step from, Step end, SlotRange own) const {
  const auto low = [](auto number) { return static_cast<std::uint32_t>(number); };
  return {rows, low(inbox_.stride()), low(first), low(end), low(from), own};
}

float* DueDelivery::rows_for(std::size_t worker, SlotRange own, Step now) {
  const Step end = window_end(now), first = end - window_steps_;
  for (Step step = now; now == first && step < std::min(end, start_ + inbox_.length()); ++step)
    for_each_channel(inbox_, own, [&](std::size_t cell) {
      float* const earlier = inbox_.rows_from(step)[0] + cell;
      std::swap_ranges(earlier, earlier + (own.end - own.begin),
                       &window_[(step - first) * inbox_.stride() + cell]);
    });
  const DueWindow due = window(window_.data(), first, now, end, own);
  for (auto& [spikes, served] : lists_[worker]) {
    if (now == first) served = 0;
    if (served == spikes.size()) continue;
    served += due_kernel[simd_](std::span(spikes).subspan(served), tables_.data(), due);
    spikes.resize(served);
  }
  return &window_[(now - first) * inbox_.stride()];
}

void DueDelivery::send(std::size_t worker, std::uint32_t table, std::uint32_t source, Step step) {
  const SynapseTable& synapses = *tables_[table].synapses;
  const auto [begin, end] = synapses.row_of(source);
  if (begin == end) return;
  lists_[worker][tables_[table].list].spikes.push_back(
      {begin, end, table, static_cast<std::uint32_t>(step)});
  if (synapses.delays_low.empty()) return;
  __builtin_prefetch(&synapses.delays_low[begin]);
  __builtin_prefetch(&synapses.offsets[begin]);
  if (!synapses.weights.empty()) __builtin_prefetch(&synapses.weights[begin]);
}

void DueDelivery::finish(std::size_t worker, SlotRange own, Step now, Inbox& inbox) const {
  const Step end = window_end(now), first = end - window_steps_, last = now + inbox.length();
  for (Step step = now; now != first && step < std::min(end, last); ++step)
    for_each_channel(inbox, own, [&](std::size_t cell) {
      std::copy_n(&window_[(step - first) * inbox.stride() + cell], own.end - own.begin,
                  inbox.rows_from(step)[0] + cell);
    });
  const auto deliver = [&](std::span<TravellingSpike> spikes, Step from) {
    while (!spikes.empty() && from < last) {
      const Step to = std::min(from + window_steps_, from - from % inbox.length() + inbox.length());
      spikes = spikes.first(due_kernel[simd_](
          spikes, tables_.data(), window(inbox.rows_from(from)[0], from, from, to, own)));
      from = to;
    }
  };
  for (auto [spikes, served] : lists_[worker]) {
    deliver(std::span(spikes).first(served), now == first ? now : end);
    deliver(std::span(spikes).subspan(served), now);
  }
}

}  // namespace espalier::simulator
