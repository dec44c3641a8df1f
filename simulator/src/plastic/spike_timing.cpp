// What spikes do to plastic synapses: the loops in which a plastic network spends its time.
#include "plastic/plastic_synapses.hpp"
#include "plastic/source_traces.hpp"

namespace espalier::simulator {
namespace {

/// How far ahead spikes are queued, where delays are much longer. A power of 2.
constexpr Step kStretchSteps = 64;
/// So many stay in the second-level cache without help.
constexpr std::size_t kCachedSynapses = 50'000;

/// w += gain × (distance from one bound)^mu + offset, clipped to both bounds.
struct WeightRule {
  float mu, low, high, offset;
};

enum class Dependence { frozen, additive, multiplicative };

template <bool kUp>
float room_of(const WeightRule& rule, float w) {
  return std::max(kUp ? rule.high - w : w - rule.low, 0.F);
}

float clipped(const WeightRule& rule, float w) {
  return std::min(std::max(w, rule.low), rule.high);
}

template <bool kUp, Dependence kDependence>
struct DirectUpdate {
  WeightRule rule;

  void operator()(float& w, float gain) const {
    if constexpr (kDependence == Dependence::multiplicative) gain *= room_of<kUp>(rule, w);
    if constexpr (!kUp) gain += rule.offset;
    if constexpr (kDependence != Dependence::frozen) w = clipped(rule, w + gain);
  }
  void finish() const {}
};

/// Any other power is taken in batches, by a vector kernel. No weight comes up twice in one pass.
template <bool kUp>
class PowerUpdate {
 public:
  struct Batch {
    static constexpr std::size_t kSize = 256;
    alignas(64) std::array<float, kSize> rooms;
    std::array<float, kSize> gains;
    std::array<float*, kSize> weights;
  };

  PowerUpdate(WeightRule rule, void (*power)(float*, std::size_t, float), Batch& batch)
      : rule_(rule), power_(power), batch_(&batch) {}

  void operator()(float& w, float gain) {
    batch_->rooms[count_] = kUp ? rule_.high - w : w - rule_.low;
    batch_->gains[count_] = gain;
    batch_->weights[count_] = &w;
    if (++count_ == Batch::kSize) finish();
  }

  void finish() {
    std::fill(batch_->rooms.data() + count_, batch_->rooms.data() + padded(count_), 0.F);
    power_(batch_->rooms.data(), count_, rule_.mu);
    for (std::uint32_t k = 0; k < count_; ++k) {
      float& w = *batch_->weights[k];
      w = clipped(rule_, w + (batch_->gains[k] * batch_->rooms[k] + rule_.offset));
    }
    count_ = 0;
  }

 private:
  WeightRule rule_;
  void (*power_)(float*, std::size_t, float);
  Batch* batch_;
  std::uint32_t count_ = 0;
};

/// Calls `loop(update, extras)` with types that settle the rule's choices outside of the loop.
template <bool kUp, class Loop>
void with_update(const Stdp& stdp, bool learning, bool extras,
                 void (*power)(float*, std::size_t, float), Loop loop) {
  const WeightRule rule{static_cast<float>(kUp ? stdp.mu_plus : stdp.mu_minus),
                        static_cast<float>(stdp.w_min), static_cast<float>(stdp.w_max),
                        kUp ? 0.F : static_cast<float>(-stdp.per_spike)};
  const auto run = [&](auto update) {
    if (extras) return loop(update, std::true_type{});
    loop(update, std::false_type{});
  };
  if (!learning) return run(DirectUpdate<kUp, Dependence::frozen>{rule});
  if (rule.mu == 0) return run(DirectUpdate<kUp, Dependence::additive>{rule});
  if (rule.mu == 1) return run(DirectUpdate<kUp, Dependence::multiplicative>{rule});
  typename PowerUpdate<kUp>::Batch batch;
  run(PowerUpdate<kUp>(rule, power, batch));
}

std::span<const std::uint32_t> slots_within(std::span<const std::uint32_t> sorted,
                                            SlotRange range) {
  const auto begin = std::lower_bound(sorted.begin(), sorted.end(), range.begin);
  return {begin, std::lower_bound(begin, sorted.end(), range.end)};
}

bool depresses_on_arrival(const Stdp& stdp) {
  return stdp.delay == Stdp::Delay::axonal && stdp.simultaneous == Stdp::Simultaneous::potentiate;
}

}  // namespace

void PlasticSynapses::start_epoch(Worker& worker, Step step) {
  const auto left = [&](double tau_ms) {
    return static_cast<float>(1 / unit(worker, step, tau_ms));
  };
  const float x = left(stdp_.tau_plus_ms), x_slow = left(stdp_.tau_x_ms),
              activity = left(activity_tau_ms_.value_or(kUnbounded));
  const auto shrink = [y = left(stdp_.tau_minus_ms),
                       y_slow = left(stdp_.tau_y_ms)](TargetTraces& traces) {
    traces = {traces.y * y, traces.y_slow * y_slow};
  };
  for (std::uint32_t i = worker.begin(), end = worker.end(); i < end; ++i) states_[i].x *= x;
  for (std::uint32_t i = worker.begin(); has_extras_ && i < worker.end(); ++i) {
    extras_[i].x_slow *= x_slow;
    extras_[i].activity *= activity;
    shrink(extras_[i].delayed);
  }
  for (std::uint32_t n = worker.targets.begin; n < worker.targets.end; ++n) shrink(traces_[n]);
  worker.epoch_start = step;
}

template <bool kTransmit>
void PlasticSynapses::depress(const Worker& worker, Step step, std::span<const Arrival> arrivals,
                              float* cells, bool learning) {
  if (arrivals.empty()) return;
  const double y_unit = unit(worker, step, stdp_.tau_minus_ms);
  const double x_slow_unit = stdp_.a3_minus != 0 ? unit(worker, step, stdp_.tau_x_ms) : 1;
  const auto x_unit = static_cast<float>(unit(worker, step, stdp_.tau_plus_ms));

  with_update<false>(stdp_, learning, has_extras_, power_, [&](auto update, auto has_extras) {
    // Copies, because the compiler must take any store of a float for a change to a member.
    const auto pair = static_cast<float>(-stdp_.a_minus / y_unit);
    const auto triplet = static_cast<float>(-stdp_.a3_minus / y_unit);
    const auto x_slow_one = static_cast<float>(stdp_.a3_minus != 0 ? x_slow_unit : 0);
    const auto per_x_slow = static_cast<float>(1 / x_slow_unit);
    const float sign = negative_ ? -1 : 1;
    const float kept = stdp_.pairing == Stdp::Pairing::all_to_all ? 1 : 0;
    const bool dendritic = stdp_.delay == Stdp::Delay::dendritic;
    State* const states = states_.data();
    Extra* const extras = extras_.data();
    const TargetTraces* const traces = traces_.data();

    const auto each = [&](const auto trace) {
      for (const auto [begin, end, share] : arrivals)
        for (std::uint32_t i = begin; i != end; ++i) {
          State& state = states[i];
          if constexpr (kTransmit) cells[state.target] += state.w * (sign * share);
          float y = traces[state.target].y, gain = pair;
          if constexpr (has_extras) {
            if (dendritic) y = extras[i].delayed.y;
            gain += triplet * (extras[i].x_slow * per_x_slow);
            extras[i].x_slow = extras[i].x_slow * kept + x_slow_one;
          }
          update(state.w, gain * trace.arrive(state.x, y));
        }
    };
    stdp_.depression_window_ms
        ? each(WindowedTrace{x_unit, static_cast<float>(window_edge_ * y_unit)})
        : each(PairTrace{x_unit, kept});
    update.finish();
  });
}

void PlasticSynapses::potentiate(Worker& worker, Step step, std::span<const std::uint32_t> fired,
                                 bool learning) {
  const bool dendritic = stdp_.delay == Stdp::Delay::dendritic;
  auto& echoes = worker.echoes[step & ring_mask_];
  if (dendritic)
    for (const auto slot : fired)
      for (auto k = first_onto(slot - targets_.begin); k < first_onto(slot - targets_.begin + 1);
           ++k)
        worker.echoes[(step + delays_[places_[k]]) & ring_mask_].push_back(places_[k]);
  if (dendritic ? echoes.empty() : fired.empty()) return;

  const double x_unit = unit(worker, step, stdp_.tau_plus_ms);
  const double y_slow_unit = unit(worker, step, stdp_.tau_y_ms);
  const auto activity_gain =
      static_cast<float>(activity_tau_ms_ ? unit(worker, step, *activity_tau_ms_) / x_unit : 0);
  const auto gain_of = [&](const TargetTraces& traces) {
    return static_cast<float>((stdp_.a_plus + stdp_.a3_plus * traces.y_slow / y_slow_unit) /
                              x_unit);
  };

  with_update<true>(stdp_, learning, has_extras_, power_, [&](auto update, auto has_extras) {
    State* const states = states_.data();
    Extra* const extras = extras_.data();
    const auto reach = [&](std::uint32_t i, float gain) {
      const float x = states[i].x;
      if constexpr (has_extras) extras[i].activity += x * activity_gain;
      update(states[i].w, gain * x);
    };
    if (dendritic) {
      for (const auto i : echoes) reach(i, gain_of(extras[i].delayed));
    } else {
      // A target's synapses lie all over the states. Asked for together, their misses overlap.
      if (size() > kCachedSynapses)
        for (const auto slot : fired)
          for (auto k = first_onto(slot - targets_.begin);
               k < first_onto(slot - targets_.begin + 1); ++k)
            __builtin_prefetch(&states[places_[k]].w, 1, 2);
      for (const auto slot : fired) {
        const std::uint32_t target = slot - targets_.begin;
        const float gain = gain_of(traces_[target]);
        const std::uint32_t* const end = places_.data() + first_onto(target + 1);
        for (const auto* place = places_.data() + first_onto(target); place != end; ++place)
          reach(*place, gain);
      }
    }
    update.finish();
  });
  if (!stdp_.depression_window_ms) return;
  // Under that rule, a source's spike is potentiated only once.
  if (dendritic) {
    for (const auto i : echoes) states_[i].x = 0;
  } else {
    for (const auto slot : fired)
      for (auto k = first_onto(slot - targets_.begin), end = first_onto(slot - targets_.begin + 1);
           k < end; ++k)
        states_[places_[k]].x = 0;
  }
}

void PlasticSynapses::trace_targets(Worker& worker, Step step,
                                    std::span<const std::uint32_t> fired) {
  const bool dendritic = stdp_.delay == Stdp::Delay::dendritic;
  auto& echoes = worker.echoes[step & ring_mask_];
  if (dendritic ? echoes.empty() : fired.empty()) return;
  const auto enter =
      [y = static_cast<float>(unit(worker, step, stdp_.tau_minus_ms)),
       y_slow = static_cast<float>(unit(worker, step, stdp_.tau_y_ms)),
       kept = stdp_.pairing == Stdp::Pairing::all_to_all ? 1.F : 0.F](TargetTraces& traces) {
        traces = {traces.y * kept + y, traces.y_slow * kept + y_slow};
      };
  if (dendritic) {
    for (const auto i : echoes) enter(extras_[i].delayed);
  } else {
    for (const auto slot : fired) enter(traces_[slot - targets_.begin]);
  }
  echoes.clear();
}

bool PlasticSynapses::queue(const Worker& worker, Traveller& spike, Step until,
                            ArrivalRing& ring) const {
  const auto [sent, next, end, share] = spike;
  const std::size_t mask = ring_mask_;
  if (worker.run_starts.empty()) {
    std::uint32_t i = next;
    const std::uint16_t* const delays = delays_.data();
    for (auto* const due = ring.data(); i != end && sent + delays[i] <= until; ++i) {
      Arrival& arrival = due[(sent + delays[i]) & mask].emplace_back();
      arrival.begin = i;
      arrival.end = i + 1;
      arrival.share = share;
    }
    spike.next = i;
    return i == end;
  }
  const Run *run = worker.runs.data() + next, *const last = worker.runs.data() + end;
  for (auto* const due = ring.data(); run != last && sent + run->delay_steps <= until; ++run) {
    Arrival& arrival = due[(sent + run->delay_steps) & mask].emplace_back();
    arrival.begin = run->begin;
    arrival.end = run->end;
    arrival.share = share;
  }
  spike.next = static_cast<std::uint32_t>(run - worker.runs.data());
  return run == last;
}

void PlasticSynapses::send(Worker& worker, Step step, std::uint32_t source, PlasticitySwitches on) {
  float share = 1;
  if (short_term_) {
    const double released = worker.resources[source].release(*short_term_, step, dt_ms_);
    share = static_cast<float>(on.short_term ? released : short_term_->u);
  }
  const std::uint32_t begin = worker.row_starts[source], end = worker.row_starts[source + 1];
  if (begin == end) return;
  const Step longest = static_cast<Step>(ring_mask_);
  const Step until =
      longest < 4 * kStretchSteps ? step + longest : step - step % kStretchSteps + kStretchSteps;
  const auto& starts = worker.run_starts.empty() ? worker.row_starts : worker.run_starts;
  Traveller spike{step, starts[source], starts[source + 1], share};
  if (!queue(worker, spike, until, worker.arrivals)) worker.travellers.push_back(spike);
  if (stdp_.delay != Stdp::Delay::axonal) worker.sent.push_back({begin, end, share});
}

void PlasticSynapses::transmit(std::size_t worker_index, Step step, float* inbox_row,
                               PlasticitySwitches on) {
  Worker& worker = workers_[worker_index];
  if (step - worker.epoch_start >= epoch_steps_) start_epoch(worker, step);
  const auto& arrivals = worker.arrivals[step & ring_mask_];
  float* const cells = inbox_row + first_cell_;
  if (traced_ && depresses_on_arrival(stdp_))
    return depress<true>(worker, step, arrivals, cells, learns_ && on.stdp);
  const float sign = negative_ ? -1 : 1;
  for (const auto [begin, end, share] : arrivals)
    for (const State& state : std::span(states_.data() + begin, end - begin))
      cells[state.target] += state.w * (sign * share);
}

void PlasticSynapses::learn(std::size_t worker_index, Step step,
                            std::span<const std::uint32_t> fired, PlasticitySwitches on) {
  Worker& worker = workers_[worker_index];
  auto& arrivals = worker.arrivals[step & ring_mask_];
  worker.sent.clear();
  if (step % kStretchSteps == 0) {
    for (Traveller& spike : worker.travellers)
      queue(worker, spike, step + kStretchSteps, worker.arrivals);
    std::erase_if(worker.travellers,
                  [](const Traveller& spike) { return spike.next == spike.end; });
  }
  for (const auto slot : slots_within(fired, sources_))
    send(worker, step, slot - sources_.begin, on);
  if (traced_) {
    const bool learning = learns_ && on.stdp;
    const auto own = slots_within(
        fired, {targets_.begin + worker.targets.begin, targets_.begin + worker.targets.end});
    // Each end's spike pairs with whatever has entered the other end's trace by its turn.
    const bool target_first = stdp_.simultaneous != Stdp::Simultaneous::potentiate;
    const bool depresses = stdp_.simultaneous == Stdp::Simultaneous::depress;
    if (target_first) potentiate(worker, step, own, learning);
    if (depresses) trace_targets(worker, step, own);
    if (!depresses_on_arrival(stdp_))
      depress<false>(worker, step, stdp_.delay == Stdp::Delay::axonal ? arrivals : worker.sent,
                     nullptr, learning);
    if (!target_first) potentiate(worker, step, own, learning);
    if (!depresses) trace_targets(worker, step, own);
  }
  arrivals.clear();
  if (size() <= kCachedSynapses) return;
  for (const Arrival& next : worker.arrivals[(step + 1) & ring_mask_])
    for (std::uint32_t i = next.begin; i < next.end; i += 64 / sizeof(State))
      __builtin_prefetch(&states_[i], 1, 2);
}

}  // namespace espalier::simulator
