#include "examples/teacher.hpp"

#include <algorithm>
#include <future>
#include <limits>
#include <sstream>

#include "examples/observer.hpp"

namespace espalier::experiments::examples {
namespace {

struct TestStopped {};

/// Calls task(thread, index) for each index below `count`. An exception ends all threads' work.
void share_out(std::size_t count, std::size_t threads, const Teacher::Stop& stop,
               const std::function<void(std::size_t, std::size_t)>& task) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&](std::size_t thread) {
    try {
      for (std::size_t index = next++; index < count; index = next++) {
        if (stop()) throw TestStopped();
        task(thread, index);
      }
    } catch (...) {
      next = count;
      throw;
    }
  };
  std::vector<std::future<void>> others;  // Their destructors wait.
  for (std::size_t thread = 1; thread < std::min(threads, count); ++thread) {
    others.push_back(std::async(std::launch::async, work, thread));
  }
  work(0);
  for (auto& other : others) other.get();
}

}  // namespace

Teacher::Teacher(const Scenario& scenario, std::uint64_t seed, int threads,
                 simulator::Simulation& pupil)
    : scenario_(scenario),
      examples_(scenario.examples.value()),
      seed_(seed),
      threads_(std::max(threads, 1)),
      pupil_(pupil) {
  show_present_example();
}

std::uint64_t Teacher::trained() const {
  return std::min<std::uint64_t>(pupil_.now() / examples_.steps, examples_.train);
}

simulator::Step Teacher::next_stop(simulator::Step now) const {
  const simulator::Step present = now / examples_.steps;
  return static_cast<std::uint64_t>(present) < examples_.train
             ? (present + 1) * examples_.steps
             : std::numeric_limits<simulator::Step>::max();
}

void Teacher::show_if_due() {
  if (pupil_.now() % examples_.steps == 0) show_present_example();
}

void Teacher::show_present_example() {
  if (trained() == examples_.train) return;
  Example(examples_, seed_, Example::Phase::training, trained())
      .show(pupil_, static_cast<simulator::Step>(trained()) * examples_.steps);
}

bool Teacher::test_if_due(const Stop& stop, const std::function<void(const TestResult&)>& report) {
  const simulator::Step now = pupil_.now();
  const bool in_series = examples_.test_every > 0 && trained() % examples_.test_every == 0 &&
                         now == static_cast<simulator::Step>(trained()) * examples_.steps;
  if (examples_.test == 0 || !(in_series || now == scenario_.duration_steps)) return true;

  const auto& objectives = scenario_.scoring.objectives;
  std::vector<TestResult> results;
  std::vector<Observer> observers;
  for (std::size_t i = 0; i < objectives.size(); ++i) {
    if (!fitness::find_measure(objectives[i].measure)->needs_examples) continue;
    results.push_back({time_s_at(now, scenario_.network.dt_ms), trained(), i});
    observers.emplace_back(objectives[i], examples_, pupil_, seed_);
  }
  const auto for_each = [&](std::size_t count, const std::function<void(std::size_t)>& task) {
    share_out(count, threads_, stop, [&](std::size_t, std::size_t index) { task(index); });
  };
  try {
    run_test(observers, stop);
    for (std::size_t k = 0; k < results.size(); ++k) {
      TestResult& result = results[k];
      result.responses = &observers[k].responses();
      result.figure = judge_test(objectives[result.objective], *result.responses, for_each);
    }
  } catch (const TestStopped&) {
    return false;
  }
  for (const auto& result : results) report(result);
  return true;
}

void Teacher::run_test(std::vector<Observer>& observers, const Stop& stop) {
  if (std::none_of(observers.begin(), observers.end(), std::mem_fn(&Observer::needs_network))) {
    return;
  }
  if (copies_.empty()) {
    std::stringstream state;
    pupil_.save(state);
    while (copies_.size() < std::min<std::uint64_t>(threads_, examples_.test)) {
      state.seekg(0);
      copies_.emplace_back(pupil_.network(), state,
                           simulator::Options{.max_grown_synapses = scenario_.limits.max_synapses});
    }
  }
  share_out(examples_.test, copies_.size(), stop, [&](std::size_t thread, std::size_t number) {
    run_alone(number, copies_[thread], observers, stop);
  });
}

void Teacher::run_alone(std::size_t number, simulator::Simulation& copy,
                        std::vector<Observer>& observers, const Stop& stop) const {
  const auto advance_by = [&](simulator::Step steps) {
    constexpr simulator::Step kStepsBetweenPolls = 512;
    for (const auto end = copy.now() + steps; copy.now() < end;) {
      if (stop()) throw TestStopped();
      copy.advance_to(std::min(end, copy.now() + kStepsBetweenPolls));
    }
  };
  const Example example(examples_, seed_, Example::Phase::test, number);
  copy.set_recorders({});
  copy.restore(pupil_);
  copy.reseed(example.seed());
  if (!examples_.learn_in_tests) {
    copy.set_learning(false);
    copy.set_rewiring(false);
  }
  for (const auto& input : examples_.inputs) copy.schedule_spikes(input.population, {});
  advance_by(examples_.test_pause_steps);

  simulator::Recorders recorders;
  for (std::size_t p = 0; p < copy.network().populations.size(); ++p) {
    const auto counts = [&](const Observer& observer) { return observer.counts_spikes_of(p); };
    if (std::any_of(observers.begin(), observers.end(), counts)) {
      recorders.spike_populations.push_back(p);
    }
  }
  recorders.on_spikes = [&observers, number](std::span<const simulator::Spike> spikes) {
    for (auto& observer : observers) observer.add_spikes(number, spikes);
  };
  copy.set_recorders(std::move(recorders));
  example.show(copy, copy.now());
  advance_by(examples_.steps);
  for (auto& observer : observers) observer.add_final_state(number, copy);
}

}  // namespace espalier::experiments::examples
