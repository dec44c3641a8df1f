// Reading numbers: literals, expressions, counts and distributions.
#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "foreign_names.hpp"
#include "spec/key_reader.hpp"

namespace espalier::experiments::reading {

std::optional<double> Field::literal() const {
  if (!*this) return std::nullopt;
  if (is(Node::Type::number)) return nearest_->number;
  if (const auto quoted = is(Node::Type::text) ? parse_number(nearest_->text) : std::nullopt) {
    if (pass_->first) pass_->source->quoted_numbers.insert(nearest_);
    return quoted;
  }
  expected(is(Node::Type::text) ? "a plain number such as 1.5 (no expression works here)"
                                : "a finite number");
  return std::nullopt;
}

std::optional<std::uint64_t> Field::whole(std::uint64_t min, std::uint64_t max) const {
  if (!*this) return std::nullopt;
  const auto found = is(Node::Type::word) ? std::nullopt : parse_whole(nearest_->text);
  if (found && *found >= min && *found <= max) {
    if (pass_->first && is(Node::Type::text)) pass_->source->quoted_numbers.insert(nearest_);
    return found;
  }
  expected(fmt::format("a whole number from {} to {}", min, max));
  return std::nullopt;
}

std::optional<double> Field::pinned() const {
  if (pin_path_.empty()) return std::nullopt;
  if (pass_->first) pass_->number_paths.insert(pin_path_);
  if (!pass_->pins) return std::nullopt;
  const auto pin = pass_->pins->find(pin_path_);
  return pin == pass_->pins->end() ? std::nullopt : std::optional(pin->second);
}

std::optional<double> Field::look_up(const std::string& name) const {
  if (const auto variable = pass_->variables->find(name); variable != pass_->variables->end()) {
    if (pass_->first) pass_->used_variables.insert(name);
    return variable->second;
  }
  for (auto local = pass_->locals.rbegin(); local != pass_->locals.rend(); ++local) {
    if (local->first == name) return local->second;
  }
  if (name == "pi" || name == "_pi") return std::numbers::pi;
  if (name == "e" || name == "_e") return std::numbers::e;
  return std::nullopt;
}

std::optional<double> Field::evaluate() const {
  if (const auto pin = pinned()) return pin;
  if (!*this) return std::nullopt;
  if (is(Node::Type::number)) return nearest_->number;
  if (!is(Node::Type::text)) {
    expected("a finite number, or an expression in double quotes");
    return std::nullopt;
  }
  const std::string& text = nearest_->text;
  if (pass_->first) pass_->source->quoted_numbers.insert(nearest_);
  if (const auto quoted = parse_number(text)) return quoted;
  if (const auto named = look_up(text)) return named;
  if (pass_->errors.full()) return std::nullopt;
  try {
    std::optional<std::string> unknown;
    const double result = pass_->source->expressions.evaluate(text, [&](const std::string& name) {
      const auto named = look_up(name);
      if (!named && !unknown) unknown = name;
      return named.value_or(0);
    });
    if (!unknown) return result;
    if (is_unit(*unknown)) {
      error(
          fmt::format("in {}: {} is a unit, and no variable; give a bare number, in the unit that "
                      "the key names, or else in ms, mV, pA, pF or nS",
                      in_quotes(text), in_quotes(*unknown)));
      return std::nullopt;
    }
    Names known = keys_of(*pass_->variables);
    for (const auto& local : pass_->locals) known.emplace_back(local.first);
    error((*unknown == text ? "" : "in " + in_quotes(text) + ": ") +
          unknown_name("variable", *unknown, known));
  } catch (const BadExpression& fault) {
    error(fmt::format("{} is no number or expression: {}", in_quotes(text), fault.what()));
  }
  return std::nullopt;
}

std::optional<double> Field::number() const {
  const auto result = evaluate();
  if (!result || std::isfinite(*result)) return result;
  error(fmt::format("{} is not finite: it gives {}; change it or its variables", nearest_->shown(),
                    std::isnan(*result) ? "NaN" : "infinity"));
  return std::nullopt;
}

std::string Field::shown(double result) const {
  if (is(Node::Type::number) && nearest_->number == result) return nearest_->shown();
  const bool computed = is(Node::Type::text) && !parse_number(nearest_->text);
  return fmt::format("{}{}", result, computed ? " (from " + nearest_->shown() + ")" : "");
}

std::optional<double> Field::positive() const {
  const auto result = number();
  if (!result || *result > 0) return result;
  error("expected a number above 0, found " + shown(*result));
  return std::nullopt;
}

std::optional<double> Field::not_negative() const {
  const auto result = number();
  if (!result || *result >= 0) return result;
  error("expected a number of at least 0, found " + shown(*result));
  return std::nullopt;
}

std::optional<std::uint64_t> Field::count(std::uint64_t min, std::uint64_t max) const {
  const auto result = number();
  if (!result) return std::nullopt;
  const double rounded = std::round(*result);
  if (rounded < static_cast<double>(min) || rounded > static_cast<double>(max)) {
    error(fmt::format("expected a count from {} to the limit of {}, found {}", min, max,
                      shown(*result)));
    return std::nullopt;
  }
  if (is(Node::Type::number) && rounded != *result) {
    warn(fmt::format("{} is a count, and is rounded to {}", *result, rounded));
  }
  return static_cast<std::uint64_t>(rounded);
}

std::optional<simulator::Value> Field::value() const {
  if (!is(Node::Type::object) || pinned()) return number();
  const Field drawn = without_defaults();
  const std::size_t errors_before = pass_->errors.count();
  drawn.object({"normal", "uniform"});
  drawn.either({"normal"}, {"uniform"});
  std::optional<simulator::Value> result;
  if (simulator::Normal normal; read_part(drawn["normal"], normal, Ranges::simulator)) {
    drawn.refuse("uniform", "a value has one distribution");
    result = normal;
  } else if (simulator::Uniform even; read_part(drawn["uniform"], even, Ranges::simulator)) {
    result = even;
  } else if (nearest_->children.empty()) {
    expected(R"(a number, {"normal": {...}} or {"uniform": {...}})");
  }
  return pass_->errors.count() == errors_before ? result : std::nullopt;
}

std::optional<simulator::Value> Field::value_or_flag() const {
  if (!*this || (nearest_->text != "true" && nearest_->text != "false")) return value();
  return pinned().value_or(nearest_->text == "true" ? 1 : 0);
}

std::vector<double> Field::numbers() const {
  std::vector<double> found;
  if (!is(Node::Type::list)) {
    if (*this) expected("a list of numbers");
    return found;
  }
  found.reserve(nearest_->children.size());
  for (const Node& child : nearest_->children) {
    const bool plain = child.type == Node::Type::number;
    found.push_back(plain ? child.number : Field(*pass_, child, "").number().value_or(0));
  }
  return found;
}

}  // namespace espalier::experiments::reading
