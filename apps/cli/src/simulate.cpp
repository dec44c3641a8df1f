#include "espalier/experiments/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>

#include "command.hpp"
#include "espalier/experiments/shell_words.hpp"
#include "platform/interrupt.hpp"
#include "ranks.hpp"
#include "report.hpp"
#include "run/growth_dynamics.hpp"
#include "run/output_folder.hpp"
#include "simulate.hpp"
#include "spec/text.hpp"
#include "spec_flags.hpp"

namespace espalier::cli {
namespace {

/// One line that is redrawn on a terminal, and a line now and then in a log.
class SimulationProgress {
 public:
  void show(double time_s, double duration_s) {
    const auto now = Clock::now();
    if (first_s_ < 0) {
      first_s_ = time_s;
      first_at_ = now;
    }
    if (time_s == first_s_ || now - shown_at_ < std::chrono::seconds(terminal_ ? 1 : 10)) return;
    shown_at_ = now;
    shown_ = true;
    const double left_s = std::chrono::duration<double>(now - first_at_).count() *
                          (duration_s - time_s) / (time_s - first_s_);
    const auto line = fmt::format("{}{:g} of {:g} s simulated, about {:.0f} s left{}", erase(),
                                  time_s, duration_s, std::ceil(left_s), terminal_ ? "" : "\n");
    std::fputs(line.c_str(), stderr);
  }
  ~SimulationProgress() {
    if (shown_) std::fputs(erase(), stderr);
  }

 private:
  using Clock = std::chrono::steady_clock;
  const char* erase() const { return terminal_ ? "\r\033[K" : ""; }

  bool terminal_ = platform::stderr_is_terminal(), shown_ = false;
  double first_s_ = -1;
  Clock::time_point first_at_, shown_at_ = Clock::now();
};

/// Those furthest from their target come first, and then those without one, the fastest first.
bool is_worse(const experiments::PopulationOutcome& a, const experiments::PopulationOutcome& b) {
  const auto rank = [](const experiments::PopulationOutcome& population) {
    constexpr double kLeastScaleHz = 1;  // As for the verdict, so that a target of 0 has a scale.
    const auto& target_hz = population.target_hz;
    if (!target_hz) return std::pair(false, population.spike_rate_hz);
    return std::pair(true, std::abs(population.spike_rate_hz - *target_hz) /
                               std::max(*target_hz, kLeastScaleHz));
  };
  return rank(a) > rank(b);
}

void print_rates(const experiments::SimulateResult& result, bool predicted) {
  constexpr std::size_t kListedPopulations = 16;
  auto listed = result.outcome.populations;
  listed.insert(listed.end(), result.outcome.groups.begin(), result.outcome.groups.end());
  const std::size_t all = listed.size();
  if (all > kListedPopulations) {
    std::stable_sort(listed.begin(), listed.end(), is_worse);
    listed.resize(kListedPopulations);
  }
  fmt::print("Firing rates, {} from {:g} to {:g} s{}:\n", predicted ? "predicted" : "counted",
             result.outcome.spike_rate_from_s, result.time_s,
             listed.size() == all  ? ""
             : listed[0].target_hz ? ", the furthest from their targets first"
                                   : ", the highest first");
  std::size_t width = 0;
  for (const auto& population : listed) width = std::max(width, population.name.size());
  for (const auto& population : listed) {
    const double target_hz = population.target_hz.value_or(0);
    const auto& distance_hz = population.target_distance_hz;
    fmt::print(
        "  {:{}} {:7.2f} Hz{}\n", population.name, width, population.spike_rate_hz,
        distance_hz
            ? fmt::format("  (mean target {:.3g}; a neuron's trace is {:.2g} Hz from its own)",
                          target_hz, *distance_hz)
        : population.target_hz ? fmt::format("  (target {:g})", target_hz)
                               : "");
  }
  if (listed.size() < all) fmt::print("  and {} more in summary.json\n", all - listed.size());
}

void print_simulation(const experiments::SimulateResult& result, bool predicted) {
  constexpr std::size_t kListedReasons = 3;
  const auto& outcome = result.outcome;
  fmt::print("{} {:g} s in {:.3g} s.{}\n", predicted ? "The mean field predicted" : "Simulated",
             outcome.simulated_s, result.wall_s,
             experiments::simulating::is_reliable(outcome.warnings)
                 ? ""
                 : " It is unreliable for this network: see the warnings.");
  print_rates(result, predicted);
  if (outcome.status != experiments::RunStatus::ok) return;
  if (!outcome.costs.empty()) fmt::print("Fitness: {:.6g}\n", outcome.fitness);
  const std::map<std::string, double> costs(outcome.costs.begin(), outcome.costs.end());
  for (const auto& [name, value] : outcome.measures) {
    fmt::print("  {} is {:.6g}; its cost, the distance from the target, is {:.6g}\n", name, value,
               costs.at(name));
  }
  const auto& reasons = result.stability.reasons;
  fmt::print("Stability: {}\n", fitness::to_string(result.stability.verdict));
  for (const auto& reason : std::span(reasons).first(std::min(reasons.size(), kListedReasons))) {
    fmt::print("  {}\n", reason);
  }
  if (reasons.size() > kListedReasons) fmt::print("  and more in summary.json\n");
}

int explain_ending(const experiments::SimulateResult& result) {
  if (result.outcome.status == experiments::RunStatus::ok) return kExitDone;
  std::fflush(stdout);
  if (result.outcome.status != experiments::RunStatus::running) {
    fmt::print(stderr, "{}: {}\n", result.status, result.outcome.reason);
    return kExitFailure;
  }
  const bool paused = result.status == "paused";
  fmt::print(stderr, "{} at {:g} s. {}\n", paused ? "Paused" : "Interrupted", result.time_s,
             result.snapshot ? fmt::format("Go on with --resume \"{}\"", result.snapshot->string())
                             : "With --snapshot, an interrupted run can go on.");
  return paused ? kExitDone : kExitInterrupted;
}

experiments::SimulateResult simulate_with_progress(const experiments::Spec& spec,
                                                   experiments::SimulateOptions options) {
  SimulationProgress progress;
  options.on_row = [&](const experiments::TraceRow& row, double duration_s) {
    progress.show(row.row.time_s, options.until_s.value_or(duration_s));
  };
  return experiments::simulate(spec, options);
}

int simulate_network(const experiments::Spec& spec, const Arguments& arguments,
                     bool first_release_draws, const experiments::Cluster* cluster = nullptr) {
  const platform::Interrupt interrupt;
  const experiments::SimulateOptions options{
      .folder = simulation_folder(arguments, spec),
      .threads = threads_of_rank(arguments, cluster),
      .cancel = &interrupt.flag(),
      .snapshot = arguments.has("--snapshot"),
      .snapshot_every_s = arguments.number("--snapshot-every"),
      .until_s = arguments.number("--until"),
      .resume = arguments.text("--resume"),
      .first_release_draws = first_release_draws,
      .ranks = cluster != nullptr ? cluster->network_ranks() : nullptr};
  try {
    const auto result = simulate_with_progress(spec, options);
    for (const auto& warning : result.outcome.warnings) print_warning(warning);
    const bool predicted = spec.engine() == experiments::Engine::mean_field;
    print_simulation(result, predicted);
    if (!result.growth_dynamics.empty()) fmt::print("{}\n", result.growth_dynamics);
    fmt::print("Files: {}\n", options.folder.string());
    if (predicted && result.outcome.status == experiments::RunStatus::ok) {
      fmt::print(
          "To check it with spikes: {}\n",
          experiments::command_line(
              {"simulate", (options.folder / experiments::simulating::kSettledFile).string()}));
    }
    if (const auto report = write_closing_report(options.folder)) {
      fmt::print("Report: {}\n", report->string());
    }
    return explain_ending(result);
  } catch (const experiments::RunCancelled&) {
    fmt::print(stderr, "Interrupted while connections were being drawn.\n");
    return kExitInterrupted;
  }
}

int simulate_on_ranks(experiments::Cluster& cluster, const Arguments& arguments) {
  const int ranks = cluster.size(), threads = threads_of_rank(arguments, &cluster);
  if (const platform::Interrupt interrupt; !cluster.divide(ranks, threads, &interrupt.flag()))
    return kExitDone;
  const auto spec = load_spec(arguments);
  check_dividable(spec, "start one rank, or set ESPALIER_MPI=off if each has a run of its own");
  fmt::print(stderr, "Dividing the network among {} MPI ranks, with {} on the first.\n", ranks,
             experiments::reading::counted(threads, "thread"));
  return simulate_network(spec, arguments, false, &cluster);
}

}  // namespace

int simulate_spec(const experiments::Spec& spec, const Arguments& arguments,
                  bool first_release_draws) {
  const bool network = spec.kind() == experiments::Spec::Kind::network;
  return network ? simulate_network(spec, arguments, first_release_draws)
                 : simulate_costs(spec, arguments);
}

Command simulate_command() {
  return {"simulate",
          "Run a spec once, at its variables' values, and record it",
          {spec_argument(),
           out_flag(),
           seed_flag(),
           set_flag(),
           engine_flag(),
           threads_flag(),
           {"--snapshot", "", "Save the whole state at the end, or on Ctrl-C"},
           {"--snapshot-every", "SECONDS", "The same, and at these simulated intervals too"},
           {"--until", "SECONDS", "Pause at this simulated time, with a snapshot"},
           {"--resume", "SNAPSHOT", "Go on from a snapshot, or from the folder that holds it"}},
          {"espalier simulate network.json --set nu_ex=2e-4",
           "espalier simulate network.json --engine mean_field",
           "espalier simulate network.json --out runs/long --until 200",
           "espalier simulate network.json --out runs/long --resume runs/long",
           "mpirun -n 8 espalier simulate network.json"},
          [](const Arguments& arguments) {
            if (const auto cluster = experiments::Cluster::join())
              return simulate_on_ranks(*cluster, arguments);
            return simulate_spec(load_spec(arguments), arguments);
          }};
}

}  // namespace espalier::cli
