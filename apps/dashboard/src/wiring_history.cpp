#include "wiring_history.hpp"

#include <algorithm>

namespace espalier::dashboard {

NeuronFrame frame_of(const simulator::Simulation& simulation) {
  NeuronFrame frame{simulation.now()};
  for (std::size_t p = 0; p < simulation.network().populations.size(); ++p) {
    frame.populations.push_back(simulation.neuron_states(p));
    frame.populations.back().v_mv = std::vector<double>();
  }
  return frame;
}

WiringHistory::WiringHistory(const simulator::Simulation& simulation) {
  constexpr std::size_t kFrameBytes = 100 << 20;
  const auto& network = simulation.network();
  std::size_t neurons = 0, bytes = 1;
  for (const auto& population : network.populations) {
    neurons += population.size;
    bytes += population.size * (8 + 12 * population.elements.size());
  }
  if (!network.rewiring || neurons > kMostNeurons) return;
  most_frames_ = std::clamp<std::size_t>(kFrameBytes / bytes, 8, 200);
  for (const auto& population : network.populations) outgoing_.emplace_back(population.size);
  for (std::size_t type = 0; type < network.rewiring->types.size(); ++type) {
    simulation.for_each_grown_synapse(type, [&](const simulator::Synapse& synapse) {
      add({-1, type, true, synapse});
    });
  }
}

void WiringHistory::add(const simulator::SynapseChange& change) {
  if (!kept()) return;
  const auto& synapse = change.synapse;
  auto& lives = outgoing_[synapse.source.population][synapse.source.index];
  if (change.made) {
    lives.push_back(
        {synapse.source, synapse.target, change.step, SynapseLife::kNever, change.type});
    if (++standing_ <= kMostSynapses) return;
    outgoing_.clear();
    ended_.clear();
    frames_.clear();
    return;
  }
  const auto life = std::find_if(lives.begin(), lives.end(), [&](const SynapseLife& other) {
    return other.target == synapse.target && other.type == change.type;
  });
  if (life == lives.end()) return;
  ended_.push_back(*life);
  ended_.back().deleted = change.step;
  *life = lives.back();
  lives.pop_back();
  --standing_;
  if (ended_.size() > kMostSynapses / 2) forget_oldest();
}

/// The frames that would have shown that synapse go with it.
void WiringHistory::forget_oldest() {
  while (!frames_.empty() && frames_.front().step < ended_.front().deleted) frames_.pop_front();
  ended_.pop_front();
}

void WiringHistory::offer_frame(const simulator::Simulation& simulation) {
  if (!kept() || ++rows_ < rows_per_frame_) return;
  rows_ = 0;
  frames_.push_back(frame_of(simulation));
  if (frames_.size() <= most_frames_) return;
  std::deque<NeuronFrame> sparser;
  for (std::size_t i = (frames_.size() - 1) % 2; i < frames_.size(); i += 2) {
    sparser.push_back(std::move(frames_[i]));
  }
  frames_ = std::move(sparser);
  rows_per_frame_ *= 2;
}

}  // namespace espalier::dashboard
