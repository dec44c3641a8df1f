// A steered run, with what the dashboard remembers of it. One thread at a time.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "espalier/experiments/page_data.hpp"
#include "espalier/experiments/steered_run.hpp"
#include "wiring_history.hpp"

namespace espalier::dashboard {

/// Where a run begins.
struct Beginning {
  experiments::Spec spec;
  std::string label;  ///< For people: the individual that it replays, say.
  std::istream* snapshot = nullptr;
  std::vector<experiments::SteeredStep> earlier;  ///< The changes before the snapshot.
  /// Whether the spec and those changes lead to the snapshot, so that they replay it from time 0.
  bool replayable = true;
};

struct WatchedRun {
  static constexpr std::size_t kMostLoggedValues = 8'000'000;

  WatchedRun(const Beginning& beginning, int threads, const std::atomic<bool>& interrupt);
  WatchedRun(const WatchedRun&) = delete;
  WatchedRun& operator=(const WatchedRun&) = delete;
  ~WatchedRun() = default;

  experiments::ScenarioRun& run() { return steered.run(); }
  const experiments::ScenarioRun& run() const { return steered.run(); }

  experiments::Spec spec;
  experiments::Units units;
  std::string label;
  bool replayable;
  experiments::SteeredRun steered;
  results::ThinnedTrace trace;  ///< With more columns than trace.csv.
  /// All of trace.csv's rows, end to end. Unset once they are more than kMostLoggedValues.
  std::optional<std::vector<double>> log = std::vector<double>();
  WiringHistory wiring;

 private:
  void remember(const experiments::TraceRow& row);
};

}  // namespace espalier::dashboard
