// The flags that take the place of a spec's values.
#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "espalier/experiments/spec.hpp"
#include "spec/keys.hpp"
#include "spec/size_limits.hpp"
#include "spec/text.hpp"

namespace espalier::experiments {

std::string_view to_string(Engine engine) {
  return choices_of(engine_key()).at(static_cast<std::size_t>(engine));
}

Overrides parse_overrides(const std::optional<std::string>& seed,
                          const std::vector<std::string>& assignments,
                          const std::optional<std::string>& generations,
                          const std::optional<std::string>& engine) {
  std::vector<std::string> errors;
  const auto whole = [&](std::string_view flag, const std::string& text, std::uint64_t min,
                         std::uint64_t max) {
    const auto value = reading::parse_whole(text);
    if (!value || *value < min || *value > max) {
      errors.push_back(fmt::format("{}: expected a whole number from {} to {}, found {}", flag, min,
                                   max, reading::in_quotes(text)));
    }
    return value;
  };
  Overrides overrides;
  if (seed) overrides.seed = whole("--seed", *seed, 0, std::numeric_limits<std::uint64_t>::max());
  if (generations) {
    overrides.generations = whole("--generations", *generations, 1, reading::kMaxGenerations);
  }
  if (engine) {
    const auto names = choices_of(engine_key());
    if (const auto found = std::ranges::find(names, *engine); found != names.end()) {
      overrides.engine = static_cast<Engine>(found - names.begin());
    } else {
      errors.push_back("--engine: " + reading::unknown_name("engine", *engine, names));
    }
  }
  for (const std::string_view assignment : assignments) {
    const auto fault = [&](const std::string& message) {
      errors.push_back("--set " + reading::printable(assignment) + ": " + message);
    };
    const std::size_t equals = assignment.rfind('=');
    const std::string name(reading::trimmed(assignment.substr(0, equals)));
    if (equals == assignment.npos || name.empty()) {
      fault("expected NAME=VALUE, as in --set scale=0.5");
    } else if (const auto value = reading::parse_number(assignment.substr(equals + 1)); !value) {
      fault("expected a finite number such as 0.5 or 1e-4, found " +
            reading::in_quotes(assignment.substr(equals + 1)));
    } else if (!overrides.variables.emplace(name, *value).second) {
      fault(reading::in_quotes(name) + " is set twice; keep one");
    }
  }
  if (!errors.empty()) throw BadInput(errors);
  return overrides;
}

}  // namespace espalier::experiments
