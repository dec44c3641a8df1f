// The last lines of a run. They are made from summary.json, so that they say nothing else.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "campaign/solution_files.hpp"
#include "espalier/experiments/campaign.hpp"
#include "lines.hpp"
#include "spec/text.hpp"

namespace espalier::experiments {
namespace {

using StoredSummary = campaign::SummaryJson;
using campaign::assignments_in, campaign::labelled_line, campaign::validated_line;

/// Of many populations, those furthest from their targets, or else the fastest.
std::string rates_line(const StoredSummary& rates_hz, const StoredSummary& targets_hz) {
  constexpr std::size_t kMostShown = 8;
  std::vector<std::pair<std::pair<double, double>, std::string>> shown;
  for (const auto& entry : rates_hz.items()) {
    const double rate_hz = entry.value();
    double miss = -1;
    std::string text = fmt::format("{} {:.2f} Hz", entry.key(), rate_hz);
    if (targets_hz.contains(entry.key())) {
      const double target_hz = targets_hz.at(entry.key());
      miss = std::abs(rate_hz - target_hz) / std::max(target_hz, 1.0);
      text += fmt::format(" (target {:.2f})", target_hz);
    }
    shown.emplace_back(std::pair(miss, rate_hz), std::move(text));
  }
  std::string rest;
  if (shown.size() > kMostShown) {
    std::stable_sort(shown.begin(), shown.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    rest = fmt::format("; {} first, and {} more in summary.json",
                       targets_hz.empty() ? "fastest" : "furthest from target",
                       shown.size() - kMostShown);
    shown.resize(kMostShown);
  }
  std::string text;
  for (const auto& entry : shown) text += (text.empty() ? "" : ", ") + entry.second;
  return text + rest;
}

std::string outcome_lines(const StoredSummary& outcome) {
  std::string measured;
  const auto measures = outcome.value("measures", StoredSummary::object());
  for (const auto& entry : measures.items()) {
    measured += fmt::format("{}{} {:.4g} (cost {:.4g})", measured.empty() ? "" : ", ", entry.key(),
                            entry.value().get<double>(),
                            outcome.at("costs").value(entry.key(), double{NAN}));
  }
  const auto targets_hz = outcome.value("targets_hz", StoredSummary::object());
  const bool counted = outcome.contains("spike_rates_hz");
  const auto rates_hz =
      outcome.value(counted ? "spike_rates_hz" : "rates_hz", StoredSummary::object());
  return labelled_line("  measured", measured) +
         labelled_line(counted ? "  rates reached" : "  slow trace",
                       rates_line(rates_hz, targets_hz));
}

std::string stability_lines(const StoredSummary& entry) {
  constexpr std::size_t kMostReasons = 3;
  const auto stability = entry.value("stability", StoredSummary::object());
  const auto verdicts =
      entry.value("validated", StoredSummary::object()).value("verdicts", StoredSummary::object());
  const std::string verdict = stability.value("verdict", "");
  std::string fresh;
  for (const auto& runs : verdicts.items()) {
    fresh += fmt::format("{}{} {}", fresh.empty() ? "fresh runs: " : ", ", runs.value().get<int>(),
                         runs.key());
  }
  std::string text = labelled_line(
      "  stability", verdict.empty() || fresh.empty() ? verdict + fresh : verdict + "; " + fresh);
  if (verdict.empty() || verdict == "steady") return text;
  const auto& reasons = stability.at("reasons");
  for (std::size_t i = 0; i < std::min(reasons.size(), kMostReasons); ++i) {
    text += labelled_line("", reasons[i].get<std::string>());
  }
  return text;
}

std::string ending_line(const StoredSummary& summary) {
  const std::map<std::string, std::string> reasons{
      {"fitness", "; the target fitness was reached"},
      {"stall", "; stopped as the best fitness had stalled"},
      {"evaluations", "; the budget of evaluations is spent"},
      {"simulated_s", "; the budget of simulated seconds is spent"},
      {"screened", "; screening made the rest needless, and --generations goes on"},
      {"exhausted", "; no point is left to try"}};
  std::string others;
  for (const auto& entry : summary.at("statuses").items()) {
    if (entry.key() == results::Status::ok) continue;
    others += fmt::format("{}{} {}", others.empty() ? " (" : ", ", entry.value().get<std::size_t>(),
                          entry.key());
  }
  std::string proposers = summary.at("method");
  if (const int screened =
          summary.value("screening", StoredSummary::object()).value("generations", 0))
    proposers = screened == summary.at("generations") ? "screening" : "screening and " + proposers;
  const auto reason = reasons.find(summary.value("stop_reason", ""));
  return fmt::format("{}{} in {} of {}{}",
                     reading::counted(summary.at("evaluations").get<std::size_t>(), "evaluation"),
                     others.empty() ? "" : others + ")",
                     reading::counted(summary.at("generations").get<std::size_t>(), "generation"),
                     proposers, reason == reasons.end() ? "" : reason->second);
}

/// How far each variable ranges along the front, which says how many of its digits count.
StoredSummary ranges_on_front(const StoredSummary& points) {
  StoredSummary set{{"ranges", StoredSummary::object()}, {"discrete", StoredSummary::array()}};
  for (const auto& point : points) {
    for (const auto& entry : point.at("variables").items()) {
      auto& range = set["ranges"][entry.key()];
      if (range.is_null()) range = {{"min", entry.value()}, {"max", entry.value()}};
      range = {{"min", std::min(range["min"], entry.value())},
               {"max", std::max(range["max"], entry.value())}};
    }
  }
  return set;
}

std::string front_lines(const StoredSummary& pareto) {
  constexpr std::size_t kMostShown = 12, kMostVariables = 6;
  const auto& volume = pareto.at("hypervolume");
  std::string text = labelled_line(
      "Pareto front",
      fmt::format(
          "{}{}", reading::counted(pareto.at("size").get<std::size_t>(), "individual"),
          volume.is_null() ? "" : fmt::format(", hypervolume {:.6g}", volume.get<double>())));
  const auto points = pareto.value("points", StoredSummary::array());
  if (points.empty()) return text;
  const auto& costs = points[0].at("costs");
  const auto variables = points[0].at("variables").size() <= kMostVariables
                             ? points[0]["variables"]
                             : StoredSummary::object();
  const auto ranges = ranges_on_front(points);
  std::vector<std::vector<std::string>> rows{{"point"}};
  for (const auto* names : {&costs, &variables}) {
    for (const auto& entry : names->items()) rows[0].push_back(entry.key());
  }
  const std::size_t shown = std::min(points.size(), kMostShown);
  for (std::size_t k = 0; k < shown; ++k) {
    const auto& point = points[k * (points.size() - 1) / std::max<std::size_t>(shown - 1, 1)];
    const auto& validated = point.at("validated");
    auto& row = rows.emplace_back(1, point.at("point").dump());
    for (const auto& entry : costs.items()) {
      const auto fresh = validated.value("costs", StoredSummary::object());
      row.push_back(
          fresh.contains(entry.key()) ? fmt::format("{:.4g}", fresh.value(entry.key(), 0.0)) : "-");
    }
    for (const auto& entry : variables.items())
      row.push_back(campaign::shown_value(ranges, entry.key(), point["variables"].at(entry.key())));
    row.emplace_back(validated.at("failed") > 0           ? "a fresh run failed"
                     : !validated.value("feasible", true) ? "breaks a constraint"
                     : point.at("dominated") == true      ? "dominated on fresh seeds"
                                                          : "");
  }
  return text +
         labelled_line("",
                       fmt::format("{} of them, with their mean costs on fresh seeds:", shown)) +
         campaign::table_lines(rows);
}

std::string seen_lines(const StoredSummary& set) {
  if (set.value("points", 0) == 0) return "";
  return labelled_line("Good enough",
                       fmt::format("{} of the search's points, with a fitness of {:.4g} or more. "
                                   "`explore` finds the whole ranges",
                                   set["points"].get<int>(), set.at("fitness").get<double>())) +
         campaign::range_lines(set);
}

}  // namespace

std::string describe_summary(const std::string& summary) {
  const auto all = StoredSummary::parse(summary);
  std::string text;
  const auto line = [&](std::string_view label, const std::string& content) {
    text += labelled_line(label, content);
  };
  line("Search", ending_line(all));
  if (all.value("engine", "") == to_string(Engine::mean_field))
    line("Engine", "the mean field: all that follows is predicted, and no spike was simulated");
  if (all.contains("screening")) line("Screening", all["screening"].at("text"));
  const auto& best = all.at("best");
  if (best.is_null()) return text;
  if (!best.contains("validated")) {
    line("Best so far", fmt::format("{}; fitness {:.4g}", assignments_in(best.at("variables")),
                                    best.at("fitness").get<double>()));
    return text;
  }
  const auto points = all.value("pareto", StoredSummary::object()).value("points", StoredSummary());
  const auto seen = all.value("solutions", StoredSummary::object());
  const auto constraints = all.value("constraints", StoredSummary::array());
  if (all.contains("pareto")) text += front_lines(all["pareto"]);
  if (!best.value("feasible", true))
    line("No solution", "no point meets the constraints on fresh seeds; the nearest follows");
  line(points.empty() ? "Best variables" : "A compromise",
       assignments_in(best.at("variables"), points.empty() ? seen : ranges_on_front(points)));
  line("  fitness", validated_line(best["validated"]));
  text += campaign::constraint_lines(constraints, best["validated"]);
  text += outcome_lines(best["validated"]) + stability_lines(best) + seen_lines(seen);
  line("Starting point", assignments_in(all.at("start").at("variables")));
  line("  fitness", validated_line(all["start"].at("validated")));
  text += campaign::constraint_lines(constraints, all["start"]["validated"]);
  text += outcome_lines(all["start"]["validated"]) + stability_lines(all["start"]);
  for (const auto& test : best.at("test")) {
    line("Test task", test.at("variables").empty() ? "the spec's own values"
                                                   : assignments_in(test["variables"]));
    line("  fitness", test.at("fitness").is_null()
                          ? fmt::format("none; {}: {}", test.at("status").get<std::string>(),
                                        test.value("reason", ""))
                          : fmt::format("{:.4g}", test["fitness"].get<double>()));
    text += outcome_lines(test) + stability_lines(test);
  }
  if (best["validated"].contains("rates_hz") && !best["validated"].contains("spike_rates_hz")) {
    line("Note",
         "An earlier release stored only the slow rate trace, which starts at 0 and lags. "
         "`espalier validate` counts the rates, and judges the stability.");
  }
  return text;
}

std::vector<std::string> warnings_in_summary(const std::string& summary) {
  return StoredSummary::parse(summary).at("warnings");
}

}  // namespace espalier::experiments
