// One example, and its spikes. It follows from the seed, the phase and its number alone.
#pragma once

#include "espalier/experiments/spec_examples.hpp"

namespace espalier::experiments::examples {

class Example {
 public:
  enum class Phase { training, test };

  Example(const Examples& examples, std::uint64_t seed, Phase phase, std::uint64_t number);

  /// For any other draws that belong to this example.
  std::uint64_t seed() const { return seed_; }
  /// Of an input that is a population code.
  double value(std::size_t input) const;
  /// Of an input of images: an index into its files.
  std::size_t image(std::size_t input) const;
  /// Schedules its spikes, as far as they are still to come, for an example that begins at `start`.
  void show(simulator::Simulation& simulation, simulator::Step start) const;

 private:
  std::vector<double> intensities(std::size_t input, std::size_t neurons) const;

  const Examples& examples_;
  Phase phase_;
  std::uint64_t number_, seed_;
};

}  // namespace espalier::experiments::examples
