#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <nlohmann/json.hpp>

#include "campaign/solution_files.hpp"
#include "campaign/validation_files.hpp"
#include "chosen_point.hpp"
#include "espalier/experiments/stored_campaign.hpp"
#include "platform/interrupt.hpp"
#include "spec_flags.hpp"

namespace espalier::cli {
namespace {

std::vector<experiments::VariedRange> varied_ranges(const Arguments& arguments) {
  std::vector<experiments::VariedRange> ranges;
  for (const auto& text : arguments.texts("--vary")) {
    const auto range = parse_range("--vary", text);
    const std::string& name = range.name;
    if (std::any_of(ranges.begin(), ranges.end(),
                    [&](auto& other) { return other.name == name; })) {
      throw std::invalid_argument(fmt::format("--vary: {} is given twice; keep one", name));
    }
    ranges.push_back(range);
  }
  return ranges;
}

std::string spread_table(const std::vector<results::Evaluation>& rows) {
  std::vector<std::pair<std::string, std::vector<double>>> series{{"fitness", {}}};
  std::size_t width = 0;
  const auto add = [&](const std::string& name, double value) {
    auto found =
        std::find_if(series.begin(), series.end(), [&](auto& s) { return s.first == name; });
    if (found == series.end()) found = series.insert(found, {name, {}});
    found->second.push_back(value);
    width = std::max(width, name.size());
  };
  for (const auto& row : rows) {
    if (!row.fitness) continue;
    add("fitness", *row.fitness);
    for (const auto& [name, cost] : row.costs) {
      add("costs." + name, cost);
      if (const auto value = results::find_number(row.measures, name))
        add("measures." + name, *value);
    }
    for (const auto& [name, rate] : row.spike_rates_hz) add("spike_rate_hz." + name, rate);
    for (const auto& [name, rate] : row.rates_hz) add("rate_hz." + name, rate);
  }
  if (series.front().second.empty()) return "";
  std::string text = fmt::format("{:<{}} {:>11} {:>11} {:>11} {:>11} {:>11}\n", "", width, "mean",
                                 "sd", "min", "median", "max");
  for (const auto& [name, values] : series) {
    const auto spread = experiments::spread_of(values).value_or(experiments::Spread{});
    text += fmt::format("{:<{}} {:>11.4g} {:>11.4g} {:>11.4g} {:>11.4g} {:>11.4g}\n", name, width,
                        spread.mean, spread.sd, spread.min, spread.median, spread.max);
  }
  return text;
}

/// For a network: what its rates mean, and the verdicts on its stability.
std::string network_lines(const std::vector<results::Evaluation>& rows) {
  std::map<std::string, std::pair<std::size_t, std::string>> verdicts;
  for (const auto& row : rows) {
    const auto& verdict = row.diagnosis.verdict;
    const auto& reasons = row.diagnosis.reasons;
    if (!row.ok() || verdict.empty()) continue;
    const bool explained = verdict != "steady" && !reasons.empty();
    ++verdicts.try_emplace(verdict, 0, explained ? "; the first: " + reasons[0] : "")
          .first->second.first;
  }
  if (verdicts.empty()) return "";
  std::string text =
      "spike_rate_hz is the rate reached, counted over a run's last quarter.\n"
      "rate_hz is the slow rate trace at its end, which starts at 0 and lags.\nStability:\n";
  for (const auto& [verdict, runs] : verdicts) {
    text += fmt::format("  {} {}{}\n", runs.first, verdict, runs.second);
  }
  return text;
}

/// Whether other seeds grow the same wiring.
std::string wiring_lines(const std::vector<results::Evaluation>& rows) {
  constexpr std::size_t kMostShown = 64;
  auto pairs = experiments::in_degree_spreads(rows);
  std::erase_if(pairs, [](const auto& pair) { return pair.second.max == 0; });
  if (pairs.empty()) return "";
  const std::size_t all = pairs.size();
  if (all > kMostShown) {
    std::ranges::stable_sort(pairs, {}, [](const auto& pair) { return -pair.second.sd; });
    pairs.resize(kMostShown);
  }
  std::size_t width = 0;
  for (const auto& pair : pairs) width = std::max(width, pair.first.size() + 10);
  std::string text = fmt::format(
      "Wiring: the grown synapses that a neuron receives, at the end{}\n{:<{}} {:>11} {:>11} "
      "{:>11} {:>11} {:>11}\n",
      all > kMostShown ? fmt::format("; the {} of {} pairs that differ most", kMostShown, all) : "",
      "", width, "mean", "sd", "min", "max", "sd / mean");
  for (const auto& [name, spread] : pairs) {
    text += fmt::format("{:<{}} {:>11.4g} {:>11.2g} {:>11.4g} {:>11.4g} {:>10.1f}%\n",
                        "in_degree." + name, width, spread.mean, spread.sd, spread.min, spread.max,
                        100 * spread.sd / spread.mean);
  }
  return text;
}

std::string constraints_met(const std::vector<results::Evaluation>& rows) {
  std::map<std::string, std::size_t> broken;
  std::size_t met = 0;
  for (const auto& row : rows) {
    if (row.ok() && results::violation_of(row.diagnosis.excess) == 0) ++met;
    for (const auto& [limit, excess] : row.diagnosis.excess) {
      if (excess > 0) ++broken[limit];
    }
  }
  std::string text = fmt::format("{} of {} runs met all constraints\n", met, rows.size());
  for (const auto& [limit, runs] : broken) text += fmt::format("  {} broke {}\n", runs, limit);
  return text;
}

std::string failure_lines(const std::vector<results::Evaluation>& rows) {
  std::map<std::string, std::pair<std::size_t, std::string>> causes;
  std::size_t failed = 0;
  for (const auto& row : rows) {
    if (row.ok()) continue;
    ++failed;
    ++causes.try_emplace(row.status, 0, row.reason).first->second.first;
  }
  std::string text = fmt::format("{} of {} runs failed ({:.3g}%)\n", failed, rows.size(),
                                 100.0 * failed / rows.size());
  for (const auto& [status, cause] : causes) {
    text += fmt::format("  {} {}; the first: {}\n", cause.first, status, cause.second);
  }
  return text;
}

int validate_folder(const Arguments& arguments) {
  const platform::Interrupt interrupt;
  const int threads = thread_count(arguments);
  const auto seeds = static_cast<int>(arguments.whole_number("--seeds", 1, 1'000'000).value_or(20));
  const auto vary = varied_ranges(arguments);
  const std::filesystem::path folder = arguments.texts("DIR").at(0);
  const results::StoreReader store(folder);
  const experiments::campaign::ValidationFiles files(folder);
  const auto spec = experiments::stored_spec(store);
  const auto chosen = chosen_point(store, arguments);
  const auto point = chosen ? chosen->variables : experiments::best_point(store);
  const auto optimizee = experiments::make_optimizee(spec);
  const auto rows =
      experiments::validate(spec, point, *experiments::make_thread_evaluator(*optimizee, threads),
                            seeds, vary, &interrupt.flag());

  std::string text = chosen                   ? chosen->label
                     : store.state().finished ? "The winner"
                                              : "The best so far";
  const auto set = experiments::campaign::known_solutions(store);
  for (const auto& [name, value] : point)
    text += fmt::format(", {} = {}", name, experiments::campaign::shown_value(set, name, value));
  const bool predicted = spec.engine() == experiments::Engine::mean_field;
  text += fmt::format(", on {} fresh seeds{}", seeds, predicted ? " of the mean field" : "");
  for (const auto& range : vary) {
    text += fmt::format(", {} from {} to {}", range.name, range.min, range.max);
  }
  text += ":\n" + spread_table(rows) + network_lines(rows) + wiring_lines(rows);
  if (!spec.constraints().empty()) text += constraints_met(rows);
  std::fputs((text + failure_lines(rows)).c_str(), stdout);
  files.write(point, rows, spec.engine());
  for (const auto& warning : rows.front().diagnosis.warnings)
    print_warning("in the first run, " + warning);
  std::printf("Each run is in %s, and the means in %s\n", files.runs.c_str(),
              files.summary.c_str());
  return kExitDone;
}

}  // namespace

Command validate_command() {
  return {"validate",
          "Tell how robust a campaign's winner is, on fresh seeds and tasks",
          {campaign_argument(),
           {"--seeds", "N", "How many runs (default: 20)"},
           {"--vary", "NAME=MIN:MAX", "Draw a variable anew for each run; may be repeated", true},
           front_point_flag(),
           solution_flag(),
           threads_flag()},
          {"espalier validate runs/search --seeds 50",
           "espalier validate runs/search --seeds 50 --vary target_e=2:10"},
          validate_folder};
}

}  // namespace espalier::cli
