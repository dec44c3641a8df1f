// Gathers what one objective needs to know of each example of a test.
#pragma once

#include "espalier/fitness/examples.hpp"
#include "examples/example.hpp"
#include "spec/test_features.hpp"

namespace espalier::experiments::examples {

/// Examples may be added side by side, since each has its own row.
class Observer {
 public:
  /// `trained` is the network as the test finds it.
  Observer(const fitness::Objective& objective, const Examples& examples,
           const simulator::Simulation& trained, std::uint64_t seed);

  bool needs_network() const { return features_ != fitness::Features::pixels; }
  bool counts_spikes_of(std::size_t population) const;

  void add_spikes(std::size_t example, std::span<const simulator::Spike> spikes);
  void add_final_state(std::size_t example, const simulator::Simulation& copy);
  const fitness::Responses& responses() const { return responses_; }

 private:
  static constexpr std::size_t kUnobserved = -1;

  fitness::Features features_;
  std::vector<std::size_t> first_neuron_;  // For each population, or kUnobserved.
  std::size_t neurons_ = 0;
  std::vector<std::size_t> plastic_sets_;  // Those that may join observed neurons.
  fitness::Responses responses_;
};

}  // namespace espalier::experiments::examples
