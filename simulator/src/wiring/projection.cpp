#include "wiring/projection.hpp"

#include <cstring>
#include <numeric>

#include "archive.hpp"
#include "models/model.hpp"
#include "wiring/pair_drawer.hpp"

namespace espalier::simulator {
namespace {

/// Where a delivery-bound network spends its time. Targets are read eight at once and one round
/// early, so that the CPU knows each store's address long before the loads behind it.
void add_to_each(float* cells, const std::uint16_t* target, const std::uint16_t* end,
                 float weight) {
  using Eight = std::array<std::uint64_t, 2>;
  if (end - target >= 16) {
    Eight next;
    std::memcpy(next.data(), target, sizeof(next));
    for (; end - target >= 16; target += 8) {
      const Eight current = next;
      std::memcpy(next.data(), target + 8, sizeof(next));
      __builtin_prefetch(target + std::min<std::ptrdiff_t>(256, end - target));
#pragma GCC unroll 8
      for (int k = 0; k < 8; ++k) cells[current[k / 4] >> (k % 4 * 16) & 0xFFFF] += weight;
    }
  }
  for (; target != end; ++target) cells[*target] += weight;
}

}  // namespace

Projection::Projection(const Network& network, const Layout& layout, std::size_t connection)
    : connection_(connection),
      from_(static_cast<std::uint32_t>(network.connections[connection].from)),
      to_(static_cast<std::uint32_t>(network.connections[connection].to)),
      sources_(network.populations[from_].size),
      first_target_slot_(layout.first(to_)),
      negative_offset_(has_two_channels(network.populations[to_]) ? layout.slots() : 0) {
  const std::uint32_t end = first_target_slot_ + network.populations[to_].size;
  for (std::uint32_t slot = first_target_slot_; slot < end; slot += kPartTargets)
    parts_.push_back({.slots = {slot, std::min(end, slot + kPartTargets)}, .row_starts = {0}});
}

template <class Draw>
void Projection::place_targets(Draw draw) {
  // Entry s + 2 counts row s. Once summed, entry s + 1 is its start, and filling moves it to its
  // end.
  for (Part& part : parts_) part.row_starts.assign(std::size_t{sources_} + 2, 0);
  Part* const parts = parts_.data();
  draw([=](std::uint32_t source, std::uint32_t target) {
    ++parts[target / kPartTargets].row_starts[source + 2];
  });
  for (Part& part : parts_) {
    std::partial_sum(part.row_starts.begin(), part.row_starts.end(), part.row_starts.begin());
    part.targets.resize(part.row_starts.back());
  }
  draw([=](std::uint32_t source, std::uint32_t target) {
    Part& part = parts[target / kPartTargets];
    part.targets[part.row_starts[source + 1]++] = static_cast<std::uint16_t>(target);
  });

  for (Part& part : parts_) {
    auto& starts = part.row_starts;
    starts.erase(std::lower_bound(starts.begin(), starts.end(), starts.back()) + 1, starts.end());
    const auto first = std::upper_bound(starts.begin(), starts.end(), 0U) - 1;
    part.first_source = static_cast<std::uint32_t>(first - starts.begin());
    starts.erase(starts.begin(), first);
    starts.shrink_to_fit();
    for (std::uint32_t row = 0; row < part.row_count(); ++row) {
      const auto begin = part.targets.begin() + starts[row],
                 end = part.targets.begin() + starts[row + 1];
      if (!std::is_sorted(begin, end)) std::sort(begin, end);
    }
  }
}

void Projection::reserve_values(bool weights, Step longest_delay) {
  for (Part& part : parts_) {
    part.weights.resize(weights ? part.targets.size() : 0);
    part.delays_low.resize(longest_delay > 0 ? part.targets.size() : 0);
    part.delays_high.resize(longest_delay > 255 ? part.targets.size() : 0);
  }
}

void Projection::set_synapse(Part& part, std::size_t index, double weight,
                             std::uint16_t delay_steps) {
  if (!part.weights.empty()) part.weights[index] = static_cast<float>(weight);
  if (!part.delays_low.empty()) part.delays_low[index] = delay_steps & 0xFF;
  if (!part.delays_high.empty()) part.delays_high[index] = delay_steps >> 8;
  delay_range_.include(delay_steps, delay_steps);
}

void Projection::build(const Network& network, const Places& places, std::uint64_t seed,
                       const std::atomic<bool>* cancel) {
  const auto stop_if_cancelled = [cancel] {
    if (cancel != nullptr && cancel->load(std::memory_order_relaxed)) throw Cancelled();
  };
  const Connection& connection = network.connections[connection_];
  seed = random::derive_seed(seed, "connection", connection_);
  const PairDrawer drawer(network, connection, places, seed);
  place_targets([&](auto emit) {
    drawer.draw([=](std::uint32_t source, std::uint32_t target) {
      stop_if_cancelled();
      emit(source, target);
    });
  });
  if (size() == 0) return;

  const DelaySampler delay(connection.delay_ms, network.dt_ms, connection.delay_ms_per_mm);
  const bool by_distance = connection.delay_ms_per_mm > 0;
  const double reach_mm = by_distance ? farthest_mm(network, {from_, to_}) : 0;
  const auto apart_mm = [&](std::uint32_t source, std::uint32_t target) {
    return by_distance ? distance_mm(places, {from_, source}, {to_, target}) : 0;
  };
  random::Stream sign_stream(seed, "sign");
  const double inhibitory_share = connection.inhibitory_share;
  const auto with_sign = [&](double weight) {
    return inhibitory_share > 0 && sign_stream.uniform() < inhibitory_share ? -weight : weight;
  };

  if (const auto* listed = std::get_if<Listed>(&connection.rule)) {
    auto entries = listed->synapses;
    std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
      return std::pair(a.source, a.target) < std::pair(b.source, b.target);
    });
    std::uint16_t longest = 0;
    for (const auto& entry : entries)
      longest = std::max(longest, delay.steps(entry.delay_ms, reach_mm));
    reserve_values(true, longest);
    std::vector<std::size_t> filled(parts_.size());
    for (const auto& entry : entries)
      set_synapse(parts_[entry.target / kPartTargets], filled[entry.target / kPartTargets]++,
                  with_sign(entry.weight),
                  delay.steps(entry.delay_ms, apart_mm(entry.source, entry.target)));
    return;
  }

  const Sampler weight(connection.weight);
  weight_ = static_cast<float>(weight.lowest());
  delay_ = delay.shortest();
  const bool one_weight = weight.constant() && inhibitory_share == 0;
  const bool one_delay = delay.shortest() == delay.longest(reach_mm);
  if (one_weight && one_delay) return delay_range_.include(delay_, delay_);
  reserve_values(!one_weight, one_delay ? 0 : delay.longest(reach_mm));
  random::Stream weight_stream(seed, "weight"), delay_stream(seed, "delay");
  for (Part& part : parts_)
    for (std::uint32_t row = 0; row < part.row_count(); ++row)
      for (std::size_t i = part.row_starts[row]; i < part.row_starts[row + 1]; ++i) {
        stop_if_cancelled();
        const std::uint32_t target = part.slots.begin - first_target_slot_ + part.targets[i];
        set_synapse(
            part, i, with_sign(weight(weight_stream)),
            one_delay ? delay_ : delay(delay_stream, apart_mm(part.first_source + row, target)));
      }
}

std::uint64_t Projection::size() const {
  std::uint64_t count = 0;
  for (const Part& part : parts_) count += part.targets.size();
  return count;
}

float Projection::weight(const Part& part, std::size_t index) const {
  return part.weights.empty() ? weight_ : part.weights[index];
}

std::uint32_t Projection::delay(const Part& part, std::size_t index) const {
  if (part.delays_low.empty()) return delay_;
  return part.delays_low[index] | (part.delays_high.empty() ? 0 : part.delays_high[index] << 8);
}

void Projection::for_each(const std::function<void(const Synapse&)>& visit) const {
  for (std::uint32_t source = 0; source < sources_; ++source)
    for (const Part& part : parts_) {
      const std::uint32_t row = source - part.first_source;
      if (row >= part.row_count()) continue;
      for (std::size_t i = part.row_starts[row]; i < part.row_starts[row + 1]; ++i)
        visit({{from_, source},
               {to_, part.slots.begin - first_target_slot_ + part.targets[i]},
               weight(part, i),
               delay(part, i)});
    }
}

void Projection::prefetch_row(std::uint32_t source, SlotRange own) const {
  for (const Part& part : parts_) {
    const std::uint32_t row = source - part.first_source;
    if (row >= part.row_count() || !own.overlaps(part.slots)) continue;
    const std::size_t begin = part.row_starts[row];
    const std::size_t end = std::min<std::size_t>(part.row_starts[row + 1], begin + 128);
    for (std::size_t i = begin; i < end; i += 32) {
      __builtin_prefetch(&part.targets[i]);
      if (!part.weights.empty()) __builtin_prefetch(&part.weights[begin + (i - begin) / 2]);
      if (!part.delays_low.empty()) __builtin_prefetch(&part.delays_low[i]);
    }
  }
}

void Projection::deliver_row(const Part& part, std::uint32_t row, float* const* rows,
                             SlotRange own) const {
  if (!own.overlaps(part.slots)) return;
  const std::uint16_t* const targets = part.targets.data();
  std::size_t begin = part.row_starts[row], end = part.row_starts[row + 1];
  if (own.begin > part.slots.begin)
    begin =
        std::lower_bound(targets + begin, targets + end, own.begin - part.slots.begin) - targets;
  if (own.end < part.slots.end)
    end = std::lower_bound(targets + begin, targets + end, own.end - part.slots.begin) - targets;

  const std::size_t first = part.slots.begin, negative = negative_offset_;
  if (part.weights.empty() && part.delays_low.empty()) {
    add_to_each(rows[delay_] + first + (weight_ < 0 ? negative : 0), targets + begin, targets + end,
                weight_);
    return;
  }
  // Drawn delays scatter a row over the whole inbox, which no cache holds in a large network. A
  // batch of cells is therefore asked for first, so that their misses overlap.
  const auto scatter = [&](auto weight_at, auto delay_at) {
    std::array<float*, 256> cells;
    for (; begin < end; begin += cells.size()) {
      const std::size_t count = std::min(cells.size(), end - begin);
      for (std::size_t k = 0, i = begin; k < count; ++k, ++i) {
        cells[k] = rows[delay_at(i)] + first + targets[i] + (weight_at(i) < 0 ? negative : 0);
        __builtin_prefetch(cells[k], 1);
      }
      for (std::size_t k = 0; k < count; ++k) *cells[k] += weight_at(begin + k);
    }
  };
  if (!part.weights.empty() && !part.delays_low.empty() && part.delays_high.empty())
    scatter([weights = part.weights.data()](std::size_t i) { return weights[i]; },
            [delays = part.delays_low.data()](std::size_t i) { return delays[i]; });
  else
    scatter([&](std::size_t i) { return weight(part, i); },
            [&](std::size_t i) { return delay(part, i); });
}

void Projection::transfer(Archive& archive) {
  archive(weight_, delay_);
  for (Part& part : parts_) {
    archive(part.first_source, part.row_starts, part.targets, part.weights, part.delays_low,
            part.delays_high);
    if (!archive.reading()) continue;
    const std::size_t count = part.targets.size();
    const auto none_or_each = [&](const auto& list) {
      return list.empty() || list.size() == count;
    };
    Archive::require(!part.row_starts.empty() && part.row_starts.back() == count &&
                         std::is_sorted(part.row_starts.begin(), part.row_starts.end()) &&
                         part.first_source <= sources_ &&
                         part.row_count() <= sources_ - part.first_source &&
                         none_or_each(part.weights) && none_or_each(part.delays_low) &&
                         none_or_each(part.delays_high),
                     "the rows of a connection do not add up");
    for (std::size_t i = 0; i < count; ++i) {
      const Step steps = delay(part, i);
      Archive::require(part.slots.contains(part.slots.begin + part.targets[i]) && steps > 0,
                       "a fixed synapse is out of range");
      delay_range_.include(steps, steps);
    }
  }
}

}  // namespace espalier::simulator
