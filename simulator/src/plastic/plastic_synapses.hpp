#pragma once

#include "dispatch.hpp"
#include "layout.hpp"
#include "plastic/short_term.hpp"

namespace espalier::simulator {

class Archive;

/// The plastic synapses of one sign in one set, from one population to another.
///
/// They have two orders. *Entries* are sorted by target, source and age, whatever the threads.
/// *Places* are sorted by worker, source and delay, so that a spike reads one stretch of memory. A
/// worker is one thread's targets, with all the state that this thread writes.
///
/// Traces never decay. They are kept in units that shrink by the same factor instead, and are
/// brought back to scale once in an *epoch*. So a step without spikes costs nothing.
class PlasticSynapses {
 public:
  struct Entry {
    std::uint32_t target = 0, source = 0;  ///< Counted from 0 in their populations.
    std::int32_t weak_count = 0;
    std::uint16_t delay_steps = 1;
    bool gone = false;
  };

  PlasticSynapses(const Network& network, const Layout& layout, std::size_t from, std::size_t to,
                  bool negative, const Plasticity& rules, Simd simd);

  std::uint32_t from() const { return from_; }
  std::uint32_t to() const { return to_; }
  bool negative() const { return negative_; }
  std::uint32_t sources() const { return sources_.end - sources_.begin; }
  std::uint32_t targets() const { return targets_.end - targets_.begin; }

  // Each step, each worker's thread calls these two. They are in spike_timing.cpp.
  /// Before the neurons move: adds what arrives at `step` to the inbox row that they will read.
  void transmit(std::size_t worker, Step step, float* inbox_row, PlasticitySwitches on);
  /// After it: takes the sorted slots of all neurons that fired at `step`.
  void learn(std::size_t worker, Step step, std::span<const std::uint32_t> fired,
             PlasticitySwitches on);

  /// Takes new numbers for the same rules. Weights and traces stay.
  void change(const Plasticity& rules, Step now);
  /// One worker between each two of these slots.
  void divide(std::span<const std::uint32_t> borders, Step now);

  // These take effect at settle(). Until then, entries keep their numbers.
  void add(const Synapse& synapse);
  void add(const Entry& entry, float magnitude);
  void remove(std::size_t entry);
  /// Spikes that are on their way still arrive, also on removed synapses.
  void settle(Step now);

  std::size_t size() const { return target_starts_.back(); }
  /// Where a target's entries begin. They end where those of the next begin.
  std::uint32_t first_onto(std::uint32_t target) const { return target_starts_[target]; }
  /// The entry of a pair's synapse, with `older` of the pair's others before it.
  std::size_t find(std::uint32_t source, std::uint32_t target, std::size_t older) const;
  const Entry& entry(std::size_t index) const { return entries_[index]; }
  std::int32_t& weak_count(std::size_t entry) { return entries_[entry].weak_count; }
  float magnitude(std::size_t entry) const { return states_[places_[entry]].w; }
  float weight(std::size_t entry) const { return negative_ ? -magnitude(entry) : magnitude(entry); }
  /// Appends the synapses and their activity, in the order of source, target and age.
  void list(Step now, std::vector<std::pair<Synapse, float>>& synapses) const;

  // Of magnitudes.
  std::vector<double> sums_by_target() const;
  std::vector<double> sums_by_source() const;
  void scale_by_target(std::span<const double> factors);
  void scale_by_source(std::span<const double> factors);

  void transfer(Archive& archive, Step now);

  /// What every spike touches.
  struct State {
    std::uint32_t target = 0;
    float w = 0, x = 0;
  };

 private:
  static constexpr std::uint32_t kGone = ~std::uint32_t{0};

  struct TargetTraces {
    float y = 0, y_slow = 0;
  };
  /// What only some rules keep for each synapse.
  struct Extra {
    float x_slow = 0, activity = 0;
    TargetTraces delayed;  ///< With dendritic delays.
  };

  /// Places with one source and one delay.
  struct Run {
    std::uint32_t begin, end, delay_steps;
  };
  /// A spike on some places, and the share of the weight that it transmits.
  struct Arrival {
    std::uint32_t begin, end;
    float share;
  };

  /// A spike that has yet to be queued on its source's runs from `next` to `end`.
  struct Traveller {
    Step sent;
    std::uint32_t next, end;
    float share;
  };
  using ArrivalRing = std::vector<std::vector<Arrival>>;

  struct alignas(64) Worker {
    SlotRange targets;                      ///< In neurons.
    std::uint32_t begin = 0, end = 0;       ///< Places.
    std::vector<std::uint32_t> run_starts;  ///< By source.
    std::vector<Run> runs;
    /// Rings by step: the sources' spikes, and the targets' on their way up the dendrite.
    ArrivalRing arrivals;
    std::vector<std::vector<std::uint32_t>> echoes;
    std::vector<Arrival> sent;
    /// Long delays would spread a spike over more of the ring than a cache holds. So it is queued
    /// a stretch of time ahead, and waits here for the next, in the order of sending.
    std::vector<Traveller> travellers;
    // These two are the same in all workers.
    std::vector<Resources> resources;
    Step epoch_start = 0;
  };

  /// A spike on its way. On a synapse that is gone, `share` includes the weight.
  struct Flight {
    std::uint32_t steps_left = 0, target = 0, entry = 0;
    float share = 0;
  };
  /// The synapses in the order of entries, in a form that no division into workers affects.
  struct Contents {
    std::vector<Entry> entries;
    std::vector<State> states;
    std::vector<Extra> extras;
    std::vector<Flight> flights, echoes;
  };

  void take_rules(const Plasticity& rules);
  Contents contents(Step now) const;
  void lay_out(Contents contents, Step now);
  void place_worker(Worker& worker, const Contents& contents);
  void find_runs(Worker& worker, std::span<const std::uint32_t> order) const;
  void queue_flights(const Contents& contents, Step now);
  void check(const Contents& contents) const;

  /// What a trace of 1 is kept as.
  double unit(const Worker& worker, Step step, double tau_ms) const {
    return std::exp(static_cast<double>(step - worker.epoch_start) * dt_ms_ / tau_ms);
  }
  void start_epoch(Worker& worker, Step step);
  /// Queues its arrivals up to the step `until`. True if that was the last of them.
  bool queue(const Worker& worker, Traveller& spike, Step until, ArrivalRing& ring) const;
  void send(Worker& worker, Step step, std::uint32_t source, PlasticitySwitches on);
  template <bool kTransmit>
  void depress(const Worker& worker, Step step, std::span<const Arrival> arrivals, float* cells,
               bool learning);
  void potentiate(Worker& worker, Step step, std::span<const std::uint32_t> fired, bool learning);
  /// Enters the targets' spikes in their traces, which potentiate() reads.
  void trace_targets(Worker& worker, Step step, std::span<const std::uint32_t> fired);

  std::uint32_t from_, to_;
  SlotRange sources_, targets_;
  bool negative_;
  std::size_t first_cell_;  // In an inbox row.
  double dt_ms_;
  void (*power_)(float*, std::size_t, float);

  Stdp stdp_;
  bool learns_ = false, traced_ = false, has_extras_ = false;
  std::optional<ShortTerm> short_term_;
  std::optional<double> activity_tau_ms_;
  Step epoch_steps_ = 1;
  float window_edge_ = 0;  // y at the end of the depression window.

  std::vector<Entry> entries_;
  std::vector<std::uint32_t> places_, target_starts_;
  AlignedVector<State> states_;  // Removed synapses that a spike still travels on come last.
  std::vector<Extra> extras_;
  std::vector<TargetTraces> traces_;
  std::vector<Worker> workers_;
  std::size_t ring_mask_ = 0;
  bool settled_ = true;
};

}  // namespace espalier::simulator
