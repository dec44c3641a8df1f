// Shows a scenario's training examples to its network in turn, and its test examples to copies.
// It keeps no state that a snapshot would need: all follows from the seed and the time.
#pragma once

#include <functional>

#include "espalier/experiments/scenario_run.hpp"

namespace espalier::experiments::examples {

class Observer;

class Teacher {
 public:
  using Stop = std::function<bool()>;  ///< Polled from several threads.

  /// Shows what is left of the present training example. Both references must outlive it.
  Teacher(const Scenario& scenario, std::uint64_t seed, int threads, simulator::Simulation& pupil);

  /// The next step at which an example or a test is due.
  simulator::Step next_stop(simulator::Step now) const;
  void show_if_due();
  /// Reports on each objective that needs examples. If stopped, it reports on none and is false.
  bool test_if_due(const Stop& stop, const std::function<void(const TestResult&)>& report);

 private:
  std::uint64_t trained() const;
  void show_present_example();
  void run_test(std::vector<Observer>& observers, const Stop& stop);
  void run_alone(std::size_t number, simulator::Simulation& copy, std::vector<Observer>& observers,
                 const Stop& stop) const;

  const Scenario& scenario_;
  const Examples& examples_;
  std::uint64_t seed_;
  std::size_t threads_;
  simulator::Simulation& pupil_;
  std::vector<simulator::Simulation> copies_;  // One for each thread.
};

}  // namespace espalier::experiments::examples
