// What `explore` prints. It is made from solutions.json, so that it says nothing else.
#include <fmt/format.h>

#include <map>

#include "campaign/solution_files.hpp"
#include "espalier/experiments/explore.hpp"
#include "lines.hpp"
#include "spec/text.hpp"

namespace espalier::experiments {
namespace campaign {
namespace {

std::string criterion_line(const SummaryJson& set) {
  const std::map<std::string, std::string> sources{
      {"given", ""},
      {"noise", " (the winner's, less two standard deviations)"},
      {"lead",
       " (the winner's, which has no noise, less 1% of its lead over the first individuals)"}};
  return fmt::format("{}a fitness of {:.4g} or more{}",
                     set.at("constraints").empty() ? "" : "within the constraints, with ",
                     set.at("fitness").get<double>(), sources.at(set.at("fitness_source")));
}

std::string combination_lines(const SummaryJson& set) {
  std::string text;
  for (const auto& found : set.at("combinations")) {
    const double min = found.at("min"), max = found.at("max");
    text += labelled_line(
        text.empty() ? "Combinations" : "",
        fmt::format(
            "{} {} {} to {}", found.at("expression").get<std::string>(),
            found.at("matters") == true ? "matters: it stays within" : "is free: it runs from",
            rounded_to_range(min, min, max), rounded_to_range(max, min, max)));
  }
  return text.empty()
             ? labelled_line("Combinations", "no sum or product of variables was found to be tied")
             : text;
}

std::string part_lines(const SummaryJson& set) {
  constexpr std::size_t kMostShown = 6;
  const auto& parts = set.at("parts");
  if (parts.size() == 1) return labelled_line("Parts", "the set is in one piece");
  std::string text =
      labelled_line("Parts", fmt::format("the set falls into {} separate parts", parts.size()));
  for (std::size_t k = 0; k < std::min(parts.size(), kMostShown); ++k) {
    const SummaryJson own{{"ranges", parts[k].at("ranges")}, {"discrete", set.at("discrete")}};
    std::string ranges;
    for (const auto& entry : own["ranges"].items()) {
      ranges += fmt::format(", {} from {} to {}", entry.key(),
                            shown_value(own, entry.key(), entry.value().at("min")),
                            shown_value(own, entry.key(), entry.value().at("max")));
    }
    text +=
        labelled_line(fmt::format("  part {}", k),
                      reading::counted(parts[k].at("points").get<std::size_t>(), "point") + ranges);
  }
  return text;
}

}  // namespace
}  // namespace campaign

std::string describe_solutions(const std::string& solutions) {
  using campaign::labelled_line;
  const auto set = campaign::SummaryJson::parse(solutions);
  std::string text = labelled_line("Good enough", campaign::criterion_line(set));
  if (set.value("engine", "") == to_string(Engine::mean_field))
    text += labelled_line("Engine", "the mean field: all that follows is predicted");
  text += labelled_line("Found",
                        fmt::format("{} such points, with {} further evaluations",
                                    set.at("points").get<int>(), set.at("evaluations").get<int>()));
  if (set["points"] == 0) return text;
  text += campaign::range_lines(set) + campaign::combination_lines(set) + campaign::part_lines(set);
  for (int number = 0; const auto& solution : set.at("solutions")) {
    const auto& validated = solution.at("validated");
    text += labelled_line(fmt::format("Solution {}", number++),
                          campaign::assignments_in(solution.at("variables"), set));
    std::string fitness = campaign::validated_line(validated);
    if (validated.contains("feasible_runs"))
      fitness +=
          fmt::format(", of which {} met the constraints", validated["feasible_runs"].get<int>());
    text += labelled_line("  fitness", fitness);
  }
  return text;
}

}  // namespace espalier::experiments
