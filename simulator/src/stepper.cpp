#include "stepper.hpp"

#include <omp.h>

#include "balance.hpp"
#include "flush_denormals.hpp"
#include "platform/callers_cores.hpp"

namespace espalier::simulator {
namespace {

/// Inputs and neurons take turns on a tile of this many inbox cells, which stays in the L1 cache.
constexpr std::uint32_t kTileCells = 4096;

/// Enough to average out the spikes of a slice, and few enough to follow a core that slows down.
constexpr Step kSlicesToBalance = 32;

}  // namespace

Stepper::Stepper(Circuit& circuit, int threads)
    : circuit_(circuit),
      workers_(threads),
      plastic_(circuit.learner.working_groups()),
      drives_(circuit.neurons.size()),
      outputs_(circuit.neurons.size()) {
  const DelayRange delays = circuit.delay_range();
  slice_steps_ = static_cast<int>(std::min<Step>(delays.shortest, kMaxSliceSteps));
  // A slice ends where the ring does, so the ring is made of whole slices.
  circuit.inbox.reserve(
      (std::max<Step>(delays.longest, 1) + slice_steps_ - 1) / slice_steps_ * slice_steps_,
      circuit.now);

  const Network& network = circuit.network;
  for (std::size_t i = 0; i < network.inputs.size(); ++i)
    drives_[network.inputs[i].to].push_back(&circuit.drives[i]);
  for (std::size_t c = 0; c < network.connections.size(); ++c)
    if (circuit.projections[c].size() > 0)
      outputs_[network.connections[c].from].projections.push_back(&circuit.projections[c]);
  for (std::size_t p = 0; p < outputs_.size(); ++p)
    for (const auto& synapses : circuit.rewirer.types())
      if (!synapses.plastic() &&
          synapses.element(GrownSynapses::kPre, p) != GrownSynapses::kNoElement)
        outputs_[p].grown.push_back(&synapses);

  std::uint64_t fixed_synapses = 0;
  for (const auto& projection : circuit.projections) fixed_synapses += projection.size();
  prefetch_ =
      circuit.layout.slots() > 5000 || fixed_synapses > 100'000;  // Less stays in the cache.

  std::vector<std::uint32_t> borders;
  for (std::size_t w = 0; w <= workers_.size(); ++w)
    borders.push_back(circuit.layout.slots() / kBlock * w / workers_.size() * kBlock);
  for (PlasticSynapses* synapses : plastic_) synapses->divide(borders, circuit.now);
  divide(borders);
  for (Worker& worker : workers_) {
    worker.firings.resize(kTileCells + 1);
    worker.spike_counts.resize(padded(static_cast<std::uint32_t>(outputs_.size())));
  }
  if (threads > 1 && plastic_.empty()) plan_balance();
}

void Stepper::divide(std::span<const std::uint32_t> borders) {
  for (std::size_t w = 0; w < workers_.size(); ++w) {
    Worker& worker = workers_[w];
    worker.own = {borders[w], borders[w + 1]};
    worker.pieces.clear();
    for (std::uint32_t p = 0; p < outputs_.size(); ++p) {
      const std::uint32_t first = circuit_.layout.first(p),
                          begin = std::max(first, worker.own.begin);
      const std::uint32_t end =
          std::min(first + padded(circuit_.network.populations[p].size), worker.own.end);
      if (begin < end) worker.pieces.push_back({p, begin - first, end - first});
    }
  }
}

void Stepper::balance() {
  std::vector<std::uint32_t> borders = {0};
  std::vector<double> busy_s;
  for (Worker& worker : workers_) {
    borders.push_back(worker.own.end);
    busy_s.push_back(std::exchange(worker.busy_s, 0));
  }
  divide(balanced_borders(borders, busy_s));
  plan_balance();
}

void Stepper::plan_balance() {
  balance_at_ = (circuit_.now / slice_steps_ + kSlicesToBalance) * slice_steps_;
}

void Stepper::run_to(Step end, bool close_growth, const std::vector<bool>& recorded,
                     std::vector<Spike>& spikes) {
  while (balance_at_ < end) {
    run_stretch(balance_at_, false, recorded, spikes);
    balance();
  }
  run_stretch(end, close_growth, recorded, spikes);
}

void Stepper::run_stretch(Step end, bool close_growth, const std::vector<bool>& recorded,
                          std::vector<Spike>& spikes) {
  if (workers_.size() == 1) {
    work(0, 1, end, close_growth, recorded, spikes, [] {});
  } else {
    const platform::CallersCores cores;
    // OpenMP may give fewer threads than asked. Each then does the work of several.
#pragma omp parallel num_threads(static_cast <int>(workers_.size()))
    {
      cores.adopt();
      work(omp_get_thread_num(), omp_get_num_threads(), end, close_growth, recorded, spikes, [] {
#pragma omp barrier
      });
    }
  }
  circuit_.learner.count_steps(end - circuit_.now);
  circuit_.now = end;
  if (close_growth) circuit_.interval_start = end;
  for (Worker& worker : workers_)
    for (const Piece& piece : worker.pieces)
      circuit_.spike_counts[piece.population] +=
          std::exchange(worker.spike_counts[piece.population], 0);
}

template <class Wait>
void Stepper::work(std::size_t first_worker, std::size_t worker_stride, Step end, bool close_growth,
                   const std::vector<bool>& recorded, std::vector<Spike>& spikes, Wait wait) {
  const FlushDenormals flush;
  const bool timed = balance_at_ != kNever;
  const auto for_own = [&](auto task) {
    for (std::size_t w = first_worker; w < workers_.size(); w += worker_stride) {
      const double start_s = timed ? omp_get_wtime() : 0;
      task(workers_[w]);
      if (timed) workers_[w].busy_s += omp_get_wtime() - start_s;
    }
  };
  float* const* const ring = circuit_.inbox.rows_from(0);
  const Step length = circuit_.inbox.length();
  Step row = circuit_.now % length;
  std::size_t turn = 0;
  for (Step now = circuit_.now; now < end; turn ^= 1) {
    const int steps = static_cast<int>(std::min({Step{slice_steps_}, end - now, length - row}));
    for_own([&](Worker& worker) {
      if (!plastic_.empty()) transmit_plastic(worker, now + 1, ring[row]);
      advance_neurons(worker, now, steps, ring[row], turn);
    });
    wait();
    for_own([&](Worker& worker) {
      gather_spikes(worker, steps, turn);
      deliver(worker, ring + row);
      if (!plastic_.empty()) learn(worker, now + 1);
    });
    if (first_worker == 0 && !recorded.empty())
      for (const auto [slot, step] : workers_[0].sorted)
        if (const NeuronId neuron = circuit_.layout.neuron(slot); recorded[neuron.population])
          spikes.push_back({now + step + 1, neuron});
    now += steps;
    row = row + steps == length ? 0 : row + steps;
  }
  if (!close_growth) return;
  for_own([&](Worker& worker) {
    for (const Piece& piece : worker.pieces)
      circuit_.growth[piece.population].close_interval(end - circuit_.interval_start,
                                                       circuit_.growth_on, piece.begin, piece.end);
  });
}

void Stepper::advance_neurons(Worker& worker, Step now, int steps, float* inbox, std::size_t turn) {
  auto& sent = worker.sent[turn].spikes;
  sent.clear();
  const std::uint32_t tile = kTileCells / steps / (4 * kBlock) * (4 * kBlock);
  const Step steps_into_interval = now + 1 - circuit_.interval_start;
  for (const auto [population, begin, end] : worker.pieces) {
    Neurons& neurons = circuit_.neurons[population];
    Growth& growth = circuit_.growth[population];
    const std::uint32_t first_slot = circuit_.layout.first(population);
    const std::size_t sent_before = sent.size();
    NeuronSlice slice = neurons.slice();
    slice.inbox = inbox + first_slot;
    slice.inbox_stride = circuit_.inbox.stride();
    slice.second_channel = circuit_.inbox.second_channel();
    slice.steps = steps;

    for (slice.begin = begin; slice.begin < end; slice.begin = slice.end) {
      slice.end = std::min(end, slice.begin + tile);
      for (Drive* drive : drives_[population]) drive->add_to(slice, now);
      Firing* last = neurons.advance(slice, worker.firings.data());
      if (!neurons.schedule().empty()) last = neurons.schedule().fire(slice, now, last);
      for (const Firing* firing = worker.firings.data(); firing != last; ++firing)
        for (unsigned lanes = firing->lanes; lanes != 0; lanes &= lanes - 1) {
          const std::uint32_t neuron = firing->first_neuron + std::countr_zero(lanes);
          if (!growth.alive(neuron)) continue;
          growth.count_spike(neuron, steps_into_interval + firing->step);
          sent.push_back({first_slot + neuron, firing->step});
        }
    }
    worker.spike_counts[population] += sent.size() - sent_before;
  }
}

void Stepper::gather_spikes(Worker& worker, int steps, std::size_t turn) const {
  // A counting sort by step. Within a step, the lists are already in the order of slots.
  std::array<std::uint32_t, kMaxSliceSteps + 1> starts{};
  for (const Worker& sender : workers_)
    for (const SliceSpike spike : sender.sent[turn].spikes) ++starts[spike.step + 1];
  for (int step = 0; step < steps; ++step) starts[step + 1] += starts[step];
  worker.sorted.resize(starts[steps]);
  for (const Worker& sender : workers_)
    for (const SliceSpike spike : sender.sent[turn].spikes)
      worker.sorted[starts[spike.step]++] = spike;
}

void Stepper::transmit_plastic(const Worker& worker, Step step, float* row) const {
  for (PlasticSynapses* synapses : plastic_)
    synapses->transmit(&worker - workers_.data(), step, row, circuit_.learner.in_effect());
}

void Stepper::learn(Worker& worker, Step step) const {
  worker.fired.clear();
  for (const SliceSpike spike : worker.sorted) worker.fired.push_back(spike.slot);
  for (PlasticSynapses* synapses : plastic_)
    synapses->learn(&worker - workers_.data(), step, worker.fired, circuit_.learner.in_effect());
}

void Stepper::prefetch_index(std::uint32_t slot) const {
  const auto [population, neuron] = circuit_.layout.neuron(slot);
  for (const Projection* projection : outputs_[population].projections)
    projection->prefetch_index(neuron);
  for (const GrownSynapses* synapses : outputs_[population].grown)
    __builtin_prefetch(&synapses->leaving(slot));
}

void Stepper::prefetch_rows(std::uint32_t slot, SlotRange own) const {
  const auto [population, neuron] = circuit_.layout.neuron(slot);
  for (const Projection* projection : outputs_[population].projections)
    projection->prefetch_row(neuron, own);
  for (const GrownSynapses* synapses : outputs_[population].grown)
    __builtin_prefetch(synapses->leaving(slot).data());
}

void Stepper::deliver(const Worker& worker, float* const* rows) const {
  const auto& spikes = worker.sorted;
  const SlotRange own = worker.own;
  const std::size_t second_channel = circuit_.inbox.second_channel();
  // Finding a row and reading it are two misses in a row, so they are asked for in two stages.
  std::size_t indexed = prefetch_ ? 0 : spikes.size(), fetched = indexed;
  for (std::size_t i = 0; i < spikes.size(); ++i) {
    for (; indexed < std::min(i + 8, spikes.size()); ++indexed)
      prefetch_index(spikes[indexed].slot);
    for (; fetched < std::min(i + 3, spikes.size()); ++fetched)
      prefetch_rows(spikes[fetched].slot, own);
    const auto [slot, step] = spikes[i];
    const auto [population, neuron] = circuit_.layout.neuron(slot);
    const Outputs& outputs = outputs_[population];
    for (const Projection* projection : outputs.projections)
      projection->deliver(neuron, rows + step, own);
    for (const GrownSynapses* synapses : outputs.grown)
      for (const auto& link : synapses->leaving(slot))
        if (own.contains(link.target))
          rows[step + link.delay_steps][link.target + (link.second_channel ? second_channel : 0)] +=
              link.weight;
  }
}

}  // namespace espalier::simulator
