// When each grown synapse came and went, and the neurons' states at some moments, in bounded
// memory.
#pragma once

#include <cstdint>
#include <deque>
#include <limits>
#include <vector>

#include "espalier/simulator/simulation.hpp"

namespace espalier::dashboard {

struct SynapseLife {
  static constexpr simulator::Step kNever = std::numeric_limits<simulator::Step>::max();

  simulator::NeuronId source, target;
  simulator::Step made = 0, deleted = kNever;
  std::size_t type = 0;

  bool stands_at(simulator::Step step) const { return made <= step && step < deleted; }
};

struct NeuronFrame {
  simulator::Step step = 0;
  std::vector<simulator::NeuronStates> populations;
};

NeuronFrame frame_of(const simulator::Simulation& simulation);

class WiringHistory {
 public:
  static constexpr std::size_t kMostNeurons = 200'000, kMostSynapses = 4'000'000;

  WiringHistory() = default;
  /// Begins with the synapses that stand now.
  explicit WiringHistory(const simulator::Simulation& simulation);

  /// False without rewiring, and for a network beyond the limits above.
  bool kept() const { return !outgoing_.empty(); }
  void add(const simulator::SynapseChange& change);
  /// To be called at each trace row. The frames get sparser as the run gets longer.
  void offer_frame(const simulator::Simulation& simulation);

  const std::deque<NeuronFrame>& frames() const { return frames_; }

  template <typename Visit>
  void for_each_synapse(const Visit& visit) const {
    for (const auto& life : ended_) visit(life);
    for (const auto& population : outgoing_) {
      for (const auto& neuron : population) {
        for (const auto& life : neuron) visit(life);
      }
    }
  }

 private:
  void forget_oldest();

  std::vector<std::vector<std::vector<SynapseLife>>> outgoing_;  ///< By population and source.
  std::size_t standing_ = 0;
  std::deque<SynapseLife> ended_;  ///< In the order of deletion.
  std::deque<NeuronFrame> frames_;
  std::size_t most_frames_ = 0, rows_ = 0, rows_per_frame_ = 1;
};

}  // namespace espalier::dashboard
