#include "lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "campaign/solution_files.hpp"

namespace espalier::experiments::campaign {

std::string rounded_to_range(double value, double min, double max) {
  const double width = max - min;
  if (!(width > 0) || !std::isfinite(width)) return fmt::format("{:.6g}", value);
  // Two digits of the width. A range that keeps away from 0 may span decades, each of which counts.
  const double last_place = std::floor(std::log10(width)) - 1;
  if (min <= 0 && max >= 0)
    value = std::round(value / std::pow(10, last_place)) * std::pow(10, last_place) + 0.0;
  if (value == 0) return "0";
  const double digits = std::floor(std::log10(std::abs(value))) - last_place + 1;
  const std::string text =
      fmt::format("{:.{}e}", value, static_cast<int>(std::clamp(digits, 2.0, 12.0)) - 1);
  return fmt::format("{:.12g}", SummaryJson::parse(text).get<double>());
}

std::string shown_value(const SummaryJson& set, const std::string& name, double value) {
  if (!set.contains("ranges") || !set["ranges"].contains(name)) return fmt::format("{:.6g}", value);
  if (std::ranges::count(set.at("discrete"), SummaryJson(name)) > 0)
    return fmt::format("{}", value);
  return rounded_to_range(value, set["ranges"][name].at("min"), set["ranges"][name].at("max"));
}

std::string labelled_line(std::string_view label, const std::string& content) {
  return content.empty() ? "" : fmt::format("{:<17}{}\n", label, content);
}

std::string table_lines(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) text += fmt::format("  {:<{}}", row[i], widths[i]);
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string assignments_in(const SummaryJson& variables, const SummaryJson& set) {
  std::string text;
  for (const auto& entry : variables.items()) {
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", entry.key(),
                        shown_value(set, entry.key(), entry.value()));
  }
  return text;
}

std::string range_lines(const SummaryJson& set) {
  constexpr std::size_t kMostShown = 20;
  const auto importance = set.value("importance", SummaryJson::object());
  std::vector<std::string> names;
  for (const auto& entry : set.at("ranges").items()) names.push_back(entry.key());
  if (names.empty()) return "";
  std::ranges::stable_sort(names, {},
                           [&](const auto& name) { return -importance.value(name, 0.0); });
  std::vector<std::vector<std::string>> rows{
      {"variable", "range", importance.empty() ? "" : "importance"}};
  for (const auto& name : std::span(names).first(std::min(names.size(), kMostShown))) {
    const auto& range = set["ranges"][name];
    std::string values = shown_value(set, name, range.at("min"));
    if (range["min"] != range.at("max")) values += " to " + shown_value(set, name, range["max"]);
    if (range.contains("choices")) {
      values.clear();
      for (const double choice : range["choices"])
        values += fmt::format("{}{}", values.empty() ? "" : ", ", choice);
    }
    std::string bounds;
    for (const auto& key : set.at("at_bounds").value(name, SummaryJson::array()))
      bounds = bounds.empty() ? "reaches its " + key.get<std::string>() : "reaches both bounds";
    rows.push_back(
        {name, values,
         importance.contains(name) ? fmt::format("{:.0f}%", 100 * importance.value(name, 0.0)) : "",
         bounds});
  }
  if (names.size() > kMostShown)
    rows.push_back({fmt::format("and {} more", names.size() - kMostShown)});
  return table_lines(rows);
}

std::string validated_line(const SummaryJson& validated) {
  const int runs = validated.at("runs"), failed = validated.at("failed");
  if (runs == 0) {
    const std::string reason = validated.value("reason", "");
    return fmt::format("none of {} runs was ok ({})", failed, reason.substr(0, reason.find('\n')));
  }
  // A spread of huge penalties overflows, and JSON has null for that.
  const auto number = [&](const char* key) {
    return validated.at(key).is_null() ? HUGE_VAL : validated[key].get<double>();
  };
  const std::string others = failed > 0 ? fmt::format("; {} more failed", failed) : "";
  if (runs == 1) return fmt::format("{:.4g} in 1 fresh run{}", number("mean"), others);
  return fmt::format("{:.4g} (sd {:.2g}) over {} fresh runs{}", number("mean"), number("sd"), runs,
                     others);
}

std::string constraint_lines(const SummaryJson& constraints, const SummaryJson& validated) {
  if (!validated.contains("feasible")) return "";
  std::string text = labelled_line(
      "  constraints",
      fmt::format("{}; {} of {} fresh runs met them all",
                  validated["feasible"] == true ? "met on average" : "NOT met",
                  validated.at("feasible_runs").get<int>(),
                  validated.at("runs").get<int>() + validated.at("failed").get<int>()));
  for (const auto& constraint : constraints) {
    const std::string cost = constraint.at("cost");
    std::string limits;
    bool broken = false;
    for (const auto& [key, words] : {std::pair{"min", "at least"}, {"max", "at most"}}) {
      if (!constraint.contains(key)) continue;
      limits += fmt::format("{}{} {:g}", limits.empty() ? "" : ", ", words,
                            constraint[key].get<double>());
      broken = broken || validated.at("excess").at(cost + '.' + key) > 0;
    }
    text += labelled_line(
        "", fmt::format("{} {:.4g} ({}){}", cost, validated.at("costs").at(cost).get<double>(),
                        limits, broken ? ": broken" : ""));
  }
  return text;
}

}  // namespace espalier::experiments::campaign
