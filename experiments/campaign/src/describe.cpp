// Sizes and estimates, for `espalier check`.
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "campaign/describe.hpp"
#include "espalier/simulator/validation.hpp"
#include "memory_budget.hpp"
#include "platform/memory.hpp"
#include "run/divided_runs.hpp"
#include "run/examples/test_load.hpp"
#include "run/run_estimate.hpp"
#include "simulator/equation_keys.hpp"
#include "spec/text.hpp"

namespace espalier::experiments {
namespace reading {
namespace {

constexpr double kProgramBytes = 20e6, kProgramS = 0.02;
/// Rates are not known beforehand, so a second figure is for so many times the assumed ones.
constexpr double kBusyFactor = 10;

std::string counted_with_commas(double count, std::string_view noun) {
  std::string text = counted(count, noun);
  for (std::size_t end = text.find(' '); end > 3; end -= 3) text.insert(end - 3, ",");
  return text;
}

std::string rough_time(double seconds) {
  if (seconds < 0.1) return "under 0.1 s";
  if (seconds < 95) return fmt::format("about {:.2g} s", seconds);
  if (seconds < 95 * 60) return fmt::format("about {:.0f} min", seconds / 60);
  if (seconds < 48 * 3600) return fmt::format("about {:.2g} h", seconds / 3600);
  return "about " + counted_with_commas(seconds / 86400, "day");
}

std::string check_line(std::string_view label, const std::string& text) {
  return fmt::format("  {:<10} {}\n", label, text);
}

struct Forecast {
  RunEstimate quiet, busy;           ///< Before synapses grow, at the assumed rates and above them.
  std::optional<RunEstimate> grown;  ///< With the fastest growth.
  double peak_bytes = 0;             ///< What an evaluator sets aside for it.
  double files_bytes = 0;            ///< Of those that the spec names.
};

Forecast forecast_of(const Spec& spec, const Scenario& scenario) {
  Forecast forecast{estimate_run(scenario), estimate_run(scenario, {.rate_factor = kBusyFactor})};
  if (scenario.network.rewiring) forecast.grown = estimate_run(scenario, {.growth = true});
  forecast.peak_bytes = peak_memory_bytes(scenario);
  for (const auto& file : spec.files()) {
    std::error_code unknown;
    const auto bytes = std::filesystem::file_size(file.path, unknown);
    if (!unknown) forecast.files_bytes += static_cast<double>(bytes);
  }
  return forecast;
}

double run_seconds(const RunEstimate& run, int threads) {
  return run.serial_s + run.shared_s / std::min(threads, run.useful_threads);
}

std::string memory_text(double bytes) {
  return bytes_text(bytes) + " of memory" +
         (bytes > platform::available_memory_bytes() ? " (more than this machine allows)" : "");
}

std::string describe_simulation(const Scenario& scenario, const Forecast& forecast, int threads) {
  const auto time = [&](const RunEstimate& run) {
    return rough_time(kProgramS + 25e-9 * forecast.files_bytes + run_seconds(run, threads) +
                      run.output_s);
  };
  const auto space = [&](const RunEstimate& run) {
    return fmt::format("{} and {} of disk",
                       memory_text(kProgramBytes + 2 * forecast.files_bytes + run.bytes +
                                   run.output_bytes + threads * run.bytes_per_thread),
                       bytes_text(run.disk_bytes));
  };
  const auto& [quiet, busy, grown, peak_bytes, files_bytes] = forecast;
  std::string text =
      check_line("simulate",
                 fmt::format("{} on {}, {}{}", time(quiet),
                             counted_with_commas(std::min(threads, quiet.useful_threads), "thread"),
                             space(quiet), grown ? ", before synapses grow" : ""));
  const auto& populations = scenario.network.populations;
  const auto on_target = static_cast<std::size_t>(std::ranges::count_if(
      populations, [](const auto& each) { return each.target_hz == assumed_rate_hz(each); }));
  const std::string rates = on_target == populations.size() ? "their targets"
                            : on_target == 0
                                ? fmt::format("{} Hz", kAssumedRateHz)
                                : fmt::format("their targets, or else {} Hz", kAssumedRateHz);
  text += check_line("", fmt::format("This assumes that neurons fire at {}. At {} times that: {}{}",
                                     rates, kBusyFactor, time(busy),
                                     busy.disk_bytes > quiet.disk_bytes
                                         ? ", " + bytes_text(busy.disk_bytes) + " of disk"
                                         : ""));
  if (scenario.snapshot) {
    text += check_line(
        "", "It counts from 0 s, and leaves out the synapses that the snapshot has grown");
  }
  if (!grown) return text;
  const bool limited = grown->grown_synapses >= static_cast<double>(scenario.limits.max_synapses);
  return text +
         check_line("growth", fmt::format("left out above, as its extent is unknown. With {}, {}:",
                                          counted_with_commas(grown->grown_synapses, "synapse"),
                                          limited ? "which is limits.max_synapses"
                                                  : "the most that can grow in this time")) +
         check_line("", fmt::format("{}, {}", time(*grown), space(*grown)));
}

std::string describe_integration(const simulator::Network& network) {
  constexpr std::array kMethods = {"fourth-order Runge-Kutta (rk4)", "the midpoint method",
                                   "Euler's method", "exponential Euler"};
  std::string text;
  std::set<std::string> seen;
  for (const auto& population : network.populations) {
    if (!simulator::equations_of(population) || !seen.insert(population.model).second) continue;
    const auto [exact, approximate, method, substeps] =
        simulator::integration_of(population, network.dt_ms);
    std::vector<std::string> parts;
    if (!approximate.empty()) {
      parts.push_back(fmt::format("{} by {} in steps of {:.4g} ms", fmt::join(approximate, ", "),
                                  kMethods.at(static_cast<std::size_t>(method)),
                                  network.dt_ms / substeps));
    }
    if (!exact.empty()) parts.push_back(fmt::format("{} exactly", fmt::join(exact, ", ")));
    text += check_line("model", fmt::format("{}: {}", population.model, fmt::join(parts, "; ")));
  }
  return text;
}

std::string describe_network(const Scenario& scenario) {
  const auto& network = scenario.network;
  const auto size = simulator::estimate_size(network);
  std::string text = check_line(
      "network", counted_with_commas(size.neurons, "neuron") + " in " +
                     counted_with_commas(network.populations.size(), "population") +
                     (scenario.regions.empty()
                          ? ""
                          : " of " + counted_with_commas(scenario.regions.size(), "region")) +
                     ", " + counted_with_commas(size.starting_synapses, "synapse") +
                     " at the start");
  text += describe_integration(network);
  if (network.rewiring) {
    text += check_line(
        "rewiring", fmt::format("{}, every {} ms",
                                counted_with_commas(network.rewiring->types.size(), "synapse type"),
                                network.rewiring->interval_ms));
  }
  const auto rows = scenario.duration_steps / scenario.record.interval_steps;
  text += check_line("run", fmt::format("{} s in steps of {} ms, {}{}", scenario.duration_s,
                                        network.dt_ms, counted_with_commas(rows, "trace row"),
                                        scenario.protocol.empty()
                                            ? ""
                                            : ", " + counted_with_commas(scenario.protocol.size(),
                                                                         "protocol step")));
  if (const auto& shown = scenario.examples) {
    text +=
        check_line("examples",
                   fmt::format("{} for training, and {} of {}", shown->train,
                               counted_with_commas(examples::load_of_tests(scenario).tests, "test"),
                               shown->test));
  }
  return text;
}

std::string describe_search(const Spec& spec, const std::optional<Forecast>& forecast,
                            int threads) {
  const auto plan = optimizers::resolve(spec.problem(), spec.optimizer().settings);
  const double individuals = plan.settings.population.value_or(1);
  const double generations = plan.settings.generations.value_or(1);
  const double batch = individuals * spec.tasks().per_individual;
  double evaluations = batch * generations;
  if (const auto most = spec.optimizer().stop.evaluations) {
    evaluations = std::min<double>(evaluations, *most);
  }
  std::string text = check_line("search", counted_with_commas(spec.search().size(), "variable") +
                                              " by " + plan.settings.method);
  if (!plan.reason.empty()) text += check_line("", plan.reason);
  text += check_line("budget", fmt::format("{} of {}, on {} each: up to {}",
                                           counted_with_commas(generations, "generation"),
                                           counted_with_commas(individuals, "individual"),
                                           counted_with_commas(spec.tasks().per_individual, "task"),
                                           counted_with_commas(evaluations, "evaluation")));
  if (spec.optimizer().screening)
    text +=
        check_line("screening", "the mean field is searched first, and may end the search sooner");
  if (!forecast) return text;
  const int wanted = static_cast<int>(std::min<double>(threads, batch));
  const int side_by_side = std::min(
      wanted,
      campaign::evaluations_that_fit(forecast->peak_bytes, platform::available_memory_bytes()));
  const int each = threads / side_by_side;
  // Selection and validation come on top of the budget.
  const auto fresh = spec.optimizer().validation_runs;
  const double runs =
      evaluations + (fresh ? (2 + std::min(evaluations, 3.0)) * static_cast<double>(*fresh) + 1
                           : std::clamp(evaluations / 10, 25.0, 100.0));
  const auto time = [&](const RunEstimate& run) {
    return rough_time(runs * run_seconds(run, each) / side_by_side);
  };
  const auto memory = [&](const RunEstimate& run) {
    return memory_text(kProgramBytes + 2 * forecast->files_bytes +
                       side_by_side * (run.bytes + each * run.bytes_per_thread));
  };
  const auto& [quiet, busy, grown, peak_bytes, files_bytes] = *forecast;
  text += check_line("campaign",
                     fmt::format("{} on {}, {} and {} of disk{}", time(quiet),
                                 counted_with_commas(
                                     side_by_side * std::min(each, quiet.useful_threads), "thread"),
                                 memory(quiet), bytes_text(quiet.disk_bytes + 1500 * runs),
                                 grown ? ", before synapses grow" : ""));
  if (grown)
    text +=
        check_line("", fmt::format("With the most growth: {}, {}", time(*grown), memory(*grown)));
  if (side_by_side < wanted) {
    text += check_line(
        "", fmt::format("The memory holds {} at a time, as each may take {}",
                        counted_with_commas(side_by_side, "evaluation"), bytes_text(peak_bytes)));
  }
  return text + check_line("",
                           "This takes each evaluation to be like the starting point, and leaves "
                           "out the optimizer's own time");
}

std::string ranks_for(const simulating::RankMemory& memory, double rank_bytes) {
  // The rest is for the system, and for the estimate's error.
  const double free_bytes = 0.9 * rank_bytes - memory.own_bytes;
  if (free_bytes <= 0)
    return "no number is enough, as each rank needs " + bytes_text(memory.own_bytes) +
           " beside its synapses";
  return counted_with_commas(std::max(1.0, std::ceil(memory.divided_bytes / free_bytes)), "rank");
}

}  // namespace

std::vector<std::string> run_warnings(const Spec& spec) {
  if (spec.kind() != Spec::Kind::network) return {};
  const auto scenario = spec.scenario();
  std::vector<std::string> warnings;
  if (scenario.engine == Engine::spiking)
    warnings = simulator::find_warnings(scenario.network, spec.seed());
  if (scenario.scoring.by_default && spec.search().empty())
    return warnings;  // Nobody asked for a score.
  if (auto rising = fitness::rising_trace_warning(scenario.scoring.objectives, layout_of(scenario)))
    warnings.push_back(std::move(*rising));
  return warnings;
}

std::string describe_ranks_needed(const Spec& spec, double rank_bytes) {
  if (const auto what = simulating::why_undividable(spec); !what.empty())
    return check_line("ranks", "they cannot divide " + what);
  const Scenario scenario = spec.scenario();
  std::string text = check_line(
      "ranks",
      fmt::format("with {} each: {}", bytes_text(rank_bytes),
                  ranks_for(simulating::estimate_rank_memory(scenario, false), rank_bytes)));
  if (!scenario.network.rewiring) return text;
  return text + check_line("", "With the most growth: " +
                                   ranks_for(simulating::estimate_rank_memory(scenario, true),
                                             rank_bytes));
}

}  // namespace reading

std::string describe(const Spec& spec, int threads) {
  threads = std::max(threads, 1);
  std::string text = reading::in_quotes(spec.name()) + " is a valid spec.\n";
  std::optional<reading::Forecast> forecast;
  if (spec.kind() == Spec::Kind::network) {
    const Scenario scenario = spec.scenario();
    text += reading::describe_network(scenario);
    if (scenario.engine == Engine::mean_field) {
      text += reading::check_line(
          "engine", "the mean field, whose time and memory do not grow with the neurons");
    } else {
      forecast = reading::forecast_of(spec, scenario);
      text += reading::describe_simulation(scenario, *forecast, threads);
    }
  } else if (spec.kind() == Spec::Kind::function) {
    const auto& name = spec.function().name;
    text += reading::check_line(
        "function", (name.empty() ? "an expression" : name) + " of " +
                        reading::counted_with_commas(spec.variables().size(), "variable"));
  } else if (spec.kind() == Spec::Kind::command) {
    std::string words;
    for (const auto& word : spec.command()) words += (words.empty() ? "" : " ") + word;
    text += reading::check_line("command", reading::printable(words, 200));
  }
  for (const auto& file : spec.files())
    text += reading::check_line("file", reading::printable(file.name, 200));
  if (!spec.search().empty()) text += reading::describe_search(spec, forecast, threads);
  return text;
}

}  // namespace espalier::experiments
