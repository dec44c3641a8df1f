#include "method_table.hpp"

#include <algorithm>

namespace espalier::optimizers {

// Each line names a function NAME_method() in methods/ that describes the method.
#define ESPALIER_METHODS(X) \
  X(auto)                   \
  X(gradient_descent)       \
  X(simulated_annealing)    \
  X(cross_entropy)          \
  X(evolution_strategies)   \
  X(cma_es)                 \
  X(natural_es)             \
  X(face)                   \
  X(genetic)                \
  X(parallel_tempering)     \
  X(particle_swarm)         \
  X(ant_colony)             \
  X(nsga2)                  \
  X(bayesian)               \
  X(nlopt)                  \
  X(grid)                   \
  X(random)

#define ESPALIER_DECLARE_METHOD(name) Method name##_method();
ESPALIER_METHODS(ESPALIER_DECLARE_METHOD)

namespace {

std::vector<Method>& method_table() {
#define ESPALIER_DESCRIBE_METHOD(name) name##_method(),
  static std::vector<Method> table{ESPALIER_METHODS(ESPALIER_DESCRIBE_METHOD)};
  return table;
}

}  // namespace

const std::vector<Method>& methods() { return method_table(); }

const Method* find_method(std::string_view name) {
  const auto found = std::find_if(methods().begin(), methods().end(),
                                  [&](const Method& method) { return method.name == name; });
  return found == methods().end() ? nullptr : &*found;
}

void add_method(Method method) {
  if (method.name.empty() || !method.make) {
    throw std::invalid_argument("a method needs a name and a make function");
  }
  if (find_method(method.name) != nullptr) {
    throw std::invalid_argument("there is already a method named \"" + method.name +
                                "\"; choose another name");
  }
  method_table().push_back(std::move(method));
}

Key number_key(std::string name, double default_value, double min, double max, std::string help) {
  return {std::move(name), Key::Type::number, default_value, min, max, {}, std::move(help)};
}

Key integer_key(std::string name, double default_value, double min, double max, std::string help) {
  return {std::move(name), Key::Type::integer, default_value, min, max, {}, std::move(help)};
}

Key choice_key(std::string name, std::vector<std::string> choices, std::string help) {
  Key key{std::move(name), Key::Type::choice, choices.front()};
  key.choices = std::move(choices);
  key.help = std::move(help);
  return key;
}

double number_of(const Settings& settings, const std::string& key) {
  return std::get<double>(settings.keys.at(key));
}

std::size_t count_of(const Settings& settings, const std::string& key) {
  return static_cast<std::size_t>(number_of(settings, key));
}

const std::string& choice_of(const Settings& settings, const std::string& key) {
  return std::get<std::string>(settings.keys.at(key));
}

}  // namespace espalier::optimizers
