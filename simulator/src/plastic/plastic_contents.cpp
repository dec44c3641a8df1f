// Plastic synapses in a form that no division into workers affects: for snapshots, and to divide
// them anew.
#include <numeric>

#include "archive.hpp"
#include "plastic/plastic_synapses.hpp"
#include "synapses/radix_sort.hpp"

namespace espalier::simulator {
namespace {

/// A list of plain structs, each through `fields`. It grows as its bytes arrive.
template <class Item, class Fields>
void transfer_items(Archive& archive, std::vector<Item>& items, Fields fields) {
  std::size_t count = items.size();
  archive(count);
  if (archive.reading()) items.clear();
  for (std::size_t i = 0; i < count; ++i)
    fields(archive.reading() ? items.emplace_back() : items[i]);
}

}  // namespace

void PlasticSynapses::divide(std::span<const std::uint32_t> borders, Step now) {
  const auto border = [&](std::size_t k) {
    return std::clamp(borders[k], targets_.begin, targets_.end) - targets_.begin;
  };
  bool same = workers_.size() + 1 == borders.size();
  for (std::size_t k = 0; same && k < workers_.size(); ++k)
    same = workers_[k].targets.begin == border(k);
  if (same) return;
  Contents all;
  for (std::uint32_t target = 0; target < targets(); ++target) list_onto(target, all);
  list_flights(now, all);
  const Worker shared{.resources = workers_[0].resources, .epoch_start = workers_[0].epoch_start};
  workers_.assign(borders.size() - 1, shared);
  for (std::size_t k = 0; k < workers_.size(); ++k)
    workers_[k].targets = {border(k), border(k + 1)};
  lay_out(all, now);
}

void PlasticSynapses::list_onto(std::uint32_t target, Contents& contents) const {
  const auto& starts = workers_[worker_of(target)].row_starts;
  for (std::uint32_t k = first_onto(target); k < first_onto(target + 1); ++k) {
    const std::uint32_t place = places_[k];
    const auto source = std::ranges::upper_bound(starts, place) - starts.begin() - 1;
    contents.synapses.push_back({static_cast<std::uint32_t>(source), target, states_[place].w,
                                 replaces_ ? weak_counts_[place] : 0, delays_[place]});
    contents.x.push_back(states_[place].x);
    if (has_extras_) contents.extras.push_back(extras_[place]);
  }
}

void PlasticSynapses::list_flights(Step now, Contents& contents) const {
  const auto flight = [&](std::uint32_t left, std::uint32_t place, float share) {
    const auto [target, w, x] = states_[place];
    if (place >= size()) return Flight{left, target, kGone, w * share};
    const std::uint32_t* const places = places_.data();
    const auto entry =
        std::lower_bound(places + first_onto(target), places + first_onto(target + 1), place);
    return Flight{left, target, static_cast<std::uint32_t>(entry - places), share};
  };
  for (const Worker& worker : workers_) {
    ArrivalRing arrivals = worker.arrivals;
    for (Traveller spike : worker.travellers) queue(worker, spike, kNever, arrivals);
    for (std::uint32_t left = 1; left <= ring_mask_; ++left) {
      for (const auto [begin, end, share] : arrivals[(now + left) & ring_mask_])
        for (std::uint32_t i = begin; i < end; ++i)
          contents.flights.push_back(flight(left, i, share));
      for (const auto i : worker.echoes[(now + left) & ring_mask_])
        contents.echoes.push_back(flight(left, i, 0));
    }
  }
}

void PlasticSynapses::lay_out(const Contents& contents, Step now) {
  const auto& synapses = contents.synapses;
  longest_delay_ = 0;
  std::ranges::fill(indegrees_, 0);
  for (const Addition& synapse : synapses) {
    ++indegrees_[synapse.target];
    longest_delay_ = std::max<std::uint32_t>(longest_delay_, synapse.delay_steps);
  }
  std::vector<std::uint32_t> order(synapses.size()), spare;
  std::iota(order.begin(), order.end(), 0);
  const auto row_of = [&](std::uint32_t k) {
    return worker_of(synapses[k].target) * sources() + synapses[k].source;
  };
  radix_sort(std::span(order), spare, longest_delay_,
             [&](std::uint32_t k) { return synapses[k].delay_steps; });
  radix_sort(std::span(order), spare, workers_.size() * sources() - 1, row_of);

  const std::size_t length =
      synapses.size() + std::ranges::count(contents.flights, kGone, &Flight::entry);
  states_.resize(length);
  delays_.resize(length);
  extras_.assign(has_extras_ ? length : 0, {});
  weak_counts_.resize(replaces_ ? length : 0);
  std::vector<std::uint32_t>& place_of_entry = spare;
  place_of_entry.resize(synapses.size());
  std::uint32_t place = 0;
  for (std::size_t row = 0; Worker & worker : workers_) {
    worker.row_starts = {place};
    for (std::uint32_t source = 0; source < sources(); ++source, ++row) {
      for (; place < order.size() && row_of(order[place]) == row; ++place) {
        const std::uint32_t k = order[place];
        place_of_entry[k] = place;
        states_[place] = {synapses[k].target, synapses[k].magnitude, contents.x[k]};
        delays_[place] = synapses[k].delay_steps;
        if (has_extras_) extras_[place] = contents.extras[k];
        if (replaces_) weak_counts_[place] = synapses[k].weak_count;
      }
      worker.row_starts.push_back(place);
    }
  }

  for (const auto* flights : {&contents.flights, &contents.echoes})
    for (const Flight& flight : *flights)
      longest_delay_ = std::max(longest_delay_, flight.steps_left);
  ring_mask_ = std::bit_ceil(longest_delay_ + 1) - 1;
  for (Worker& worker : workers_) {
    worker.arrivals.assign(ring_mask_ + 1, {});
    worker.echoes.assign(ring_mask_ + 1, {});
    worker.travellers.clear();
    worker.runs.clear();
  }
  for (const auto [left, target, entry, share] : contents.flights) {
    const std::uint32_t own = entry == kGone ? place++ : place_of_entry[entry];
    if (entry == kGone) states_[own] = {target, 1, 0};
    workers_[worker_of(target)].arrivals[(now + left) & ring_mask_].push_back(
        {own, own + 1, share});
  }
  for (const auto [left, target, entry, share] : contents.echoes)
    workers_[worker_of(target)].echoes[(now + left) & ring_mask_].push_back(place_of_entry[entry]);
  settled_ = false;
  settle(now, 1);
}

void PlasticSynapses::check(const Contents& all) const {
  const std::size_t count = all.synapses.size();
  bool valid = count < kGone && all.x.size() == count &&
               all.extras.size() == (has_extras_ ? count : 0) &&
               std::ranges::is_sorted(all.synapses, {}, &Addition::target);
  for (const Addition& synapse : all.synapses)
    valid = valid && synapse.source < sources() && synapse.target < targets() &&
            synapse.delay_steps > 0;
  for (const auto* flights : {&all.flights, &all.echoes})
    for (const Flight& flight : *flights)
      valid = valid && flight.steps_left >= 1 && flight.steps_left <= kMaxDelaySteps &&
              (flight.entry < count
                   ? flight.target == all.synapses[flight.entry].target
                   : flight.entry == kGone && flights == &all.flights && flight.target < targets());
  Archive::require(valid, "a plastic synapse is out of range");
}

void PlasticSynapses::transfer_synapses(Archive& archive, Contents& all) const {
  const auto extra = [&](Extra& x) {
    archive(x.x_slow, x.activity, x.delayed.y, x.delayed.y_slow);
  };
  if (archive.version < 3) {
    transfer_items(archive, all.synapses,
                   [&](Addition& x) { archive(x.target, x.source, x.weak_count, x.delay_steps); });
    transfer_items(archive, all.x, [&](float& x) {
      const std::size_t k = all.x.size() - 1;
      Archive::require(k < all.synapses.size(), "a plastic synapse is out of range");
      archive(all.synapses[k].target, all.synapses[k].magnitude, x);
    });
    return transfer_items(archive, all.extras, extra);
  }
  for (std::uint32_t target = 0; target < targets(); ++target) {
    if (!archive.reading()) {
      all.synapses.clear(), all.x.clear(), all.extras.clear();
      list_onto(target, all);
    }
    const std::size_t first = archive.reading() ? all.synapses.size() : 0;
    auto count = static_cast<std::uint32_t>(all.synapses.size());
    archive(count);
    for (std::size_t k = first; k < first + count; ++k) {
      if (archive.reading()) {
        all.synapses.push_back({.target = target});
        all.x.emplace_back();
        if (has_extras_) all.extras.emplace_back();
      }
      Addition& synapse = all.synapses[k];
      archive(synapse.source, synapse.delay_steps, synapse.magnitude, all.x[k]);
      if (replaces_) archive(synapse.weak_count);
      if (has_extras_) extra(all.extras[k]);
    }
  }
}

void PlasticSynapses::transfer(Archive& archive, Step now) {
  Contents all;
  transfer_synapses(archive, all);
  if (!archive.reading()) list_flights(now, all);
  for (auto* flights : {&all.flights, &all.echoes}) {
    // Only the order of each target's spikes matters, and only that is free of the workers.
    std::ranges::stable_sort(*flights, {}, &Flight::target);
    transfer_items(archive, *flights,
                   [&](Flight& x) { archive(x.steps_left, x.target, x.entry, x.share); });
  }
  archive.sized(traces_);
  archive.sized(workers_[0].resources);
  archive(workers_[0].epoch_start);
  if (!archive.reading()) return;
  Archive::require(workers_[0].epoch_start >= 0 && workers_[0].epoch_start <= now,
                   "the time of a trace is out of range");
  check(all);
  for (Worker& worker : std::span(workers_).subspan(1)) {
    worker.resources = workers_[0].resources;
    worker.epoch_start = workers_[0].epoch_start;
  }
  lay_out(all, now);
}

}  // namespace espalier::simulator
