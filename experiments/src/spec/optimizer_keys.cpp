// The `optimizer` key. A method's own keys come from the optimizers' table.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "spec/campaign_keys.hpp"
#include "spec/size_limits.hpp"

namespace espalier::experiments::reading {
namespace {

// NLopt's NLOPT_LN_NELDERMEAD and LN_NELDERMEAD are our nelder_mead, and its GN_CRS2_LM our crs2.
std::string bare_algorithm(std::string_view name) {
  std::string bare = lowercase(name);
  for (const std::string_view prefix : {"nlopt_", "ln_", "gn_"}) {
    if (bare.starts_with(prefix)) bare.erase(0, prefix.size());
  }
  std::erase_if(bare, [](char c) { return c == '_' || c == '-'; });
  return bare == "crs2lm" ? "crs2" : bare;
}

std::optional<optimizers::KeyValue> read_method_key(const Field& field,
                                                    const optimizers::Key& key) {
  using Type = optimizers::Key::Type;
  if (key.type == Type::flag) return field.flag();
  if (key.type == Type::choice) {
    if (key.name == "algorithm" && field.is(Node::Type::text)) {
      for (const auto& name : key.choices) {
        if (bare_algorithm(name) == bare_algorithm(field.node().text)) return name;
      }
    }
    const auto chosen = field.choice(key.name, names_of(key.choices));
    return chosen ? std::optional(key.choices[*chosen]) : std::nullopt;
  }
  const auto value = field.literal();
  const bool whole = key.type == Type::integer;
  if (!value ||
      (*value >= key.min && *value <= key.max && (!whole || *value == std::floor(*value)))) {
    return value;
  }
  field.expected(fmt::format("a {}number from {} {}", whole ? "whole " : "", key.min,
                             std::isfinite(key.max) ? fmt::format("to {}", key.max) : "up"));
  return std::nullopt;
}

// Known keys of other methods get a message of their own: the method is the likelier slip.
void check_optimizer_keys(const Field& field, const optimizers::Method* method) {
  Names known{"method", "population", "generations",    "racing",
              "stop",   "warm_start", "validation_runs"};
  if (method) {
    for (const auto& key : method->keys) known.emplace_back(key.name);
  }
  const std::size_t usable = known.size();
  for (const auto& other : optimizers::methods()) {
    for (const auto& key : other.keys) {
      if (!field[key.name] || std::find(known.begin(), known.end(), key.name) != known.end())
        continue;
      known.emplace_back(key.name);
      if (!method) continue;
      field[key.name].error(
          fmt::format("unknown key \"{}\" for the method \"{}\"; remove it, or "
                      "choose a method that has it, such as \"{}\"",
                      key.name, method->name, other.name));
    }
  }
  field.object(known);
  for (std::size_t i = usable; method && i < known.size(); ++i) field.withhold(known[i]);
}

StopRules read_stop_rules(const Field& field) {
  field.object({"fitness", "stall_generations", "evaluations", "simulated_s"});
  StopRules stop;
  stop.fitness = field["fitness"].literal();
  stop.stall_generations = field["stall_generations"].whole(1, kMaxGenerations);
  stop.evaluations = field["evaluations"].whole(1, kMaxGenerations * kMaxIndividuals);
  stop.simulated_s = field["simulated_s"].literal();
  if (stop.simulated_s && *stop.simulated_s <= 0) field["simulated_s"].expected("a number above 0");
  return stop;
}

std::optional<WarmStart> read_warm_start(const Field& field) {
  if (!field.is(Node::Type::text) && !field.object({"from", "individuals"})) return std::nullopt;
  WarmStart start;
  const Field from = field.is(Node::Type::text) ? field : field["from"];
  start.from = from.required("\"runs/earlier\"").path().value_or("");
  start.individuals = field["individuals"].whole(1, kMaxIndividuals).value_or(start.individuals);
  return start;
}

}  // namespace

OptimizerSettings read_optimizer(const Field& field) {
  OptimizerSettings optimizer;
  auto& settings = optimizer.settings;
  const auto& methods = optimizers::methods();
  const optimizers::Method* method = optimizers::find_method(settings.method);
  if (field["method"]) {
    const auto chosen = field["method"].choice("method", names_in(methods));
    method = chosen ? &methods[*chosen] : nullptr;
  }
  check_optimizer_keys(field, method);
  settings.population = field["population"].whole(1, kMaxIndividuals);
  settings.generations = field["generations"].whole(1, kMaxGenerations);
  if (method) {
    settings.method = method->name;
    for (const auto& key : method->keys) {
      if (const auto value = read_method_key(field[key.name], key))
        settings.keys[key.name] = *value;
    }
  }
  optimizer.racing = field["racing"].flag().value_or(false);
  optimizer.stop = read_stop_rules(field["stop"]);
  optimizer.warm_start = read_warm_start(field["warm_start"]);
  optimizer.validation_runs = field["validation_runs"].whole(1, kMaxTasks);
  return optimizer;
}

}  // namespace espalier::experiments::reading
