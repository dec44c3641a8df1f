// The `optimizer` key. A method's own keys come from the optimizers' table.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "campaign_keys.hpp"
#include "spec/key_reader.hpp"
#include "spec/size_limits.hpp"

namespace espalier::experiments::reading {
namespace {

std::optional<optimizers::KeyValue> read_method_key(const Field& field,
                                                    const optimizers::Key& key) {
  using Type = optimizers::Key::Type;
  if (key.type == Type::flag) return field.flag();
  if (key.type == Type::choice) {
    if (key.bare_choice != nullptr && field.is(Node::Type::text)) {
      for (const auto& name : key.choices) {
        if (key.bare_choice(name) == key.bare_choice(field.node().text)) return name;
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

// Known keys of other methods get a message of their own: the method is the likelier mistake.
void check_optimizer_keys(const Field& field, const optimizers::Method* method) {
  Names known = known_keys<OptimizerSettings>();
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

std::optional<WarmStart> read_warm_start(const Field& field) {
  WarmStart start;
  if (!field.is(Node::Type::text) && !read_part(field, start)) return std::nullopt;
  start.from = (field.is(Node::Type::text) ? field : field["from"]).path().value_or("");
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
  read_keys(field, optimizer);
  if (method) {
    settings.method = method->name;
    for (const auto& key : method->keys) {
      if (const auto value = read_method_key(field[key.name], key))
        settings.keys[key.name] = *value;
    }
  }
  optimizer.warm_start = read_warm_start(field["warm_start"]);
  return optimizer;
}

}  // namespace espalier::experiments::reading
