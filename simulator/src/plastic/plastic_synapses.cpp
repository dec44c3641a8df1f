// How plastic synapses are stored, edited and saved.
#include "plastic/plastic_synapses.hpp"

#include <numeric>

#include "archive.hpp"
#include "models/model.hpp"
#include "plastic/power_kernels.hpp"

namespace espalier::simulator {
namespace {

bool entry_before(const PlasticSynapses::Entry& a, const PlasticSynapses::Entry& b) {
  return std::pair(a.target, a.source) < std::pair(b.target, b.source);
}

/// A stable counting sort, for keys below `count`.
template <class Key>
void sort_by_key(std::vector<std::uint32_t>& items, std::size_t count, Key key) {
  std::vector<std::uint32_t> starts(count + 1), sorted(items.size());
  for (const auto item : items) ++starts[key(item) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (const auto item : items) sorted[starts[key(item)]++] = item;
  items = std::move(sorted);
}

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

PlasticSynapses::PlasticSynapses(const Network& network, const Layout& layout, std::size_t from,
                                 std::size_t to, bool negative, const Plasticity& rules, Simd simd)
    : from_(static_cast<std::uint32_t>(from)),
      to_(static_cast<std::uint32_t>(to)),
      sources_{layout.first(from), layout.first(from) + network.populations[from].size},
      targets_{layout.first(to), layout.first(to) + network.populations[to].size},
      negative_(negative),
      first_cell_(targets_.begin +
                  (negative && has_two_channels(network.populations[to]) ? layout.slots() : 0)),
      dt_ms_(network.dt_ms),
      power_(power_kernel[simd]),
      traces_(targets()),
      workers_(1) {
  take_rules(rules);
  workers_[0].targets = {0, targets()};
  workers_[0].resources.resize(short_term_ ? sources() : 0);
  lay_out({}, 0);
}

void PlasticSynapses::take_rules(const Plasticity& rules) {
  const auto& stdp = negative_ && rules.inhibitory_stdp ? rules.inhibitory_stdp : rules.stdp;
  stdp_ = stdp.value_or(Stdp{});
  short_term_ = rules.short_term;
  activity_tau_ms_ = rules.activity_tau_ms;
  learns_ = stdp.has_value();
  traced_ = learns_ || activity_tau_ms_;
  has_extras_ = activity_tau_ms_ || stdp_.a3_minus != 0 || stdp_.delay == Stdp::Delay::dendritic;
  extras_.resize(has_extras_ ? states_.size() : 0);
  // Units then stay below e^40, far within a float's range.
  const double quickest_ms = std::min({stdp_.tau_plus_ms, stdp_.tau_minus_ms, stdp_.tau_x_ms,
                                       stdp_.tau_y_ms, activity_tau_ms_.value_or(kUnbounded)});
  epoch_steps_ = static_cast<Step>(std::clamp(40 * quickest_ms / dt_ms_, 1.0, 1e6));
  const double window_steps = std::round(stdp_.depression_window_ms.value_or(0) / dt_ms_);
  window_edge_ = static_cast<float>(std::exp(-(window_steps + 0.5) * dt_ms_ / stdp_.tau_minus_ms));
}

void PlasticSynapses::change(const Plasticity& rules, Step now) {
  for (Worker& worker : workers_) start_epoch(worker, now);
  take_rules(rules);
}

void PlasticSynapses::divide(std::span<const std::uint32_t> borders, Step now) {
  const auto border = [&](std::size_t k) {
    return std::clamp(borders[k], targets_.begin, targets_.end) - targets_.begin;
  };
  bool same = workers_.size() + 1 == borders.size();
  for (std::size_t k = 0; same && k < workers_.size(); ++k)
    same = workers_[k].targets.begin == border(k);
  if (same) return;
  Contents all = contents(now);
  const Worker shared{.resources = workers_[0].resources, .epoch_start = workers_[0].epoch_start};
  workers_.assign(borders.size() - 1, shared);
  for (std::size_t k = 0; k < workers_.size(); ++k)
    workers_[k].targets = {border(k), border(k + 1)};
  lay_out(std::move(all), now);
}

void PlasticSynapses::add(const Synapse& synapse) {
  add({synapse.target.index, synapse.source.index, 0,
       static_cast<std::uint16_t>(synapse.delay_steps)},
      std::abs(synapse.weight));
}

void PlasticSynapses::add(const Entry& entry, float magnitude) {
  entries_.push_back(entry);
  places_.push_back(static_cast<std::uint32_t>(states_.size()));
  states_.push_back({entry.target, magnitude, 0});
  if (has_extras_) extras_.emplace_back();
  settled_ = false;
}

void PlasticSynapses::remove(std::size_t entry) {
  entries_[entry].gone = true;
  settled_ = false;
}

void PlasticSynapses::settle(Step now) {
  if (!settled_) lay_out(contents(now), now);
}

std::size_t PlasticSynapses::find(std::uint32_t source, std::uint32_t target,
                                  std::size_t older) const {
  auto found = std::lower_bound(entries_.begin() + target_starts_[target],
                                entries_.begin() + target_starts_[target + 1],
                                Entry{target, source}, entry_before);
  while (found->gone || older-- > 0) ++found;
  return found - entries_.begin();
}

PlasticSynapses::Contents PlasticSynapses::contents(Step now) const {
  std::vector<std::uint32_t> order(entries_.size());
  std::iota(order.begin(), order.end(), 0);
  const auto before = [&](auto a, auto b) { return entry_before(entries_[a], entries_[b]); };
  std::stable_sort(order.begin() + size(), order.end(), before);
  std::inplace_merge(order.begin(), order.begin() + size(), order.end(), before);

  Contents all;
  all.entries.reserve(order.size());
  all.states.reserve(order.size());
  std::vector<std::uint32_t> entry_at(states_.size(), kGone);
  for (const auto k : order) {
    if (entries_[k].gone) continue;
    entry_at[places_[k]] = static_cast<std::uint32_t>(all.entries.size());
    all.entries.push_back(entries_[k]);
    all.states.push_back(states_[places_[k]]);
    if (has_extras_) all.extras.push_back(extras_[places_[k]]);
  }

  for (const Worker& worker : workers_) {
    ArrivalRing arrivals = worker.arrivals;
    for (Traveller spike : worker.travellers) queue(worker, spike, now + ring_mask_, arrivals);
    for (std::uint32_t left = 1; left <= ring_mask_; ++left) {
      for (const auto [begin, end, share] : arrivals[(now + left) & ring_mask_])
        for (std::uint32_t i = begin; i < end; ++i)
          all.flights.push_back({left, states_[i].target, entry_at[i],
                                 entry_at[i] == kGone ? states_[i].w * share : share});
      for (const auto i : worker.echoes[(now + left) & ring_mask_])
        if (entry_at[i] != kGone) all.echoes.push_back({left, states_[i].target, entry_at[i], 0});
    }
  }
  return all;
}

void PlasticSynapses::lay_out(Contents contents, Step now) {
  entries_ = std::move(contents.entries);
  target_starts_.assign(std::size_t{targets()} + 1, 0);
  std::uint32_t longest = 0;
  for (const Entry& entry : entries_) {
    ++target_starts_[entry.target + 1];
    longest = std::max<std::uint32_t>(longest, entry.delay_steps);
  }
  std::partial_sum(target_starts_.begin(), target_starts_.end(), target_starts_.begin());
  for (const auto* flights : {&contents.flights, &contents.echoes})
    for (const Flight& flight : *flights) longest = std::max(longest, flight.steps_left);
  ring_mask_ = std::bit_ceil(longest + 1) - 1;

  places_.resize(size());
  // A target's spike reaches all over the states, so they should lie on whole huge pages.
  constexpr std::size_t kOnHugePage = (std::size_t{2} << 20) / sizeof(State) + 1;
  if (size() > kOnHugePage / 4) states_.reserve((size() / kOnHugePage + 1) * kOnHugePage);
  states_.resize(size());
  for (Worker& worker : workers_) place_worker(worker, contents);
  queue_flights(contents, now);
  if (has_extras_) extras_.resize(states_.size());
  settled_ = true;
}

void PlasticSynapses::place_worker(Worker& worker, const Contents& contents) {
  worker.begin = target_starts_[worker.targets.begin];
  worker.end = target_starts_[worker.targets.end];
  std::vector<std::uint32_t> order(worker.end - worker.begin);
  std::iota(order.begin(), order.end(), worker.begin);
  sort_by_key(order, ring_mask_ + 1, [&](auto k) { return entries_[k].delay_steps; });
  sort_by_key(order, sources(), [&](auto k) { return entries_[k].source; });
  if (has_extras_) extras_.resize(size());
  for (std::uint32_t place = worker.begin; const auto k : order) {
    places_[k] = place;
    states_[place] = contents.states[k];
    if (has_extras_) extras_[place] = contents.extras[k];
    ++place;
  }
  find_runs(worker, order);
}

void PlasticSynapses::find_runs(Worker& worker, std::span<const std::uint32_t> order) const {
  const auto continues = [&](std::size_t i) {
    return i > 0 && entries_[order[i]].source == entries_[order[i - 1]].source &&
           entries_[order[i]].delay_steps == entries_[order[i - 1]].delay_steps;
  };
  // The end of a short run is a branch that the CPU cannot guess. Runs of one have none.
  std::size_t runs = 0;
  for (std::size_t i = 0; i < order.size(); ++i) runs += continues(i) ? 0 : 1;
  const bool join = order.size() >= 3 * runs;

  worker.runs.clear();
  worker.run_starts.assign(std::size_t{sources()} + 1, 0);
  for (std::uint32_t i = 0; i < order.size(); ++i) {
    if (!join || !continues(i)) {
      worker.runs.push_back({worker.begin + i, 0, entries_[order[i]].delay_steps});
      ++worker.run_starts[entries_[order[i]].source + 1];
    }
    worker.runs.back().end = worker.begin + i + 1;
  }
  std::partial_sum(worker.run_starts.begin(), worker.run_starts.end(), worker.run_starts.begin());
}

void PlasticSynapses::queue_flights(const Contents& contents, Step now) {
  for (Worker& worker : workers_) {
    worker.arrivals.resize(ring_mask_ + 1);
    worker.echoes.resize(ring_mask_ + 1);
    worker.travellers.clear();
    for (auto& due : worker.arrivals) due.clear();
    for (auto& due : worker.echoes) due.clear();
  }
  const auto worker_of = [&](const Flight& flight) {
    return std::partition_point(workers_.begin(), workers_.end(), [&](const Worker& worker) {
      return worker.targets.end <= flight.target;
    });
  };
  for (const Flight& flight : contents.flights) {
    const auto place =
        flight.entry == kGone ? static_cast<std::uint32_t>(states_.size()) : places_[flight.entry];
    if (flight.entry == kGone) states_.push_back({flight.target, 1, 0});
    worker_of(flight)->arrivals[(now + flight.steps_left) & ring_mask_].push_back(
        {place, place + 1, flight.share});
  }
  for (const Flight& echo : contents.echoes)
    worker_of(echo)->echoes[(now + echo.steps_left) & ring_mask_].push_back(places_[echo.entry]);
}

void PlasticSynapses::list(Step now, std::vector<std::pair<Synapse, float>>& synapses) const {
  std::vector<std::uint32_t> order(size());
  std::iota(order.begin(), order.end(), 0);
  sort_by_key(order, sources(), [&](auto k) { return entries_[k].source; });
  const double per_unit = activity_tau_ms_ ? 1 / unit(workers_[0], now, *activity_tau_ms_) : 0;
  for (const auto k : order) {
    const Entry& entry = entries_[k];
    synapses.emplace_back(
        Synapse{{from_, entry.source}, {to_, entry.target}, weight(k), entry.delay_steps},
        activity_tau_ms_ ? static_cast<float>(extras_[places_[k]].activity * per_unit) : 0.F);
  }
}

std::vector<double> PlasticSynapses::sums_by_target() const {
  // One target's places are in the same order for any workers. One source's are not.
  std::vector<double> sums(targets());
  for (const State& state : std::span(states_).first(size())) sums[state.target] += state.w;
  return sums;
}

std::vector<double> PlasticSynapses::sums_by_source() const {
  std::vector<double> sums(sources());
  for (std::size_t k = 0; k < size(); ++k) sums[entries_[k].source] += magnitude(k);
  return sums;
}

void PlasticSynapses::scale_by_target(std::span<const double> factors) {
  for (State& state : std::span(states_).first(size()))
    state.w = static_cast<float>(state.w * factors[state.target]);
}

void PlasticSynapses::scale_by_source(std::span<const double> factors) {
  for (const Worker& worker : workers_)
    for (std::uint32_t source = 0; source < sources(); ++source)
      for (std::uint32_t run = worker.run_starts[source]; run < worker.run_starts[source + 1];
           ++run)
        for (std::uint32_t i = worker.runs[run].begin; i < worker.runs[run].end; ++i)
          states_[i].w = static_cast<float>(states_[i].w * factors[source]);
}

void PlasticSynapses::check(const Contents& all) const {
  const std::size_t count = all.entries.size();
  bool valid = all.states.size() == count && all.extras.size() == (has_extras_ ? count : 0) &&
               std::is_sorted(all.entries.begin(), all.entries.end(), entry_before);
  for (std::size_t k = 0; valid && k < count; ++k)
    valid = all.entries[k].source < sources() && all.entries[k].target < targets() &&
            all.entries[k].delay_steps > 0 && all.states[k].target == all.entries[k].target;
  for (const auto* flights : {&all.flights, &all.echoes})
    for (const Flight& flight : *flights)
      valid = valid && flight.steps_left >= 1 && flight.steps_left <= kMaxDelaySteps &&
              (flight.entry < count
                   ? flight.target == all.entries[flight.entry].target
                   : flight.entry == kGone && flights == &all.flights && flight.target < targets());
  Archive::require(valid, "a plastic synapse is out of range");
}

void PlasticSynapses::transfer(Archive& archive, Step now) {
  Contents all = archive.reading() ? Contents{} : contents(now);
  transfer_items(archive, all.entries,
                 [&](Entry& x) { archive(x.target, x.source, x.weak_count, x.delay_steps); });
  transfer_items(archive, all.states, [&](State& x) { archive(x.target, x.w, x.x); });
  transfer_items(archive, all.extras,
                 [&](Extra& x) { archive(x.x_slow, x.activity, x.delayed.y, x.delayed.y_slow); });
  for (auto* flights : {&all.flights, &all.echoes}) {
    // Only the order of each target's spikes matters, and only that is free of the workers.
    std::stable_sort(flights->begin(), flights->end(),
                     [](const Flight& a, const Flight& b) { return a.target < b.target; });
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
  lay_out(std::move(all), now);
}

}  // namespace espalier::simulator
