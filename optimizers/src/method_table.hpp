// What the built-in methods share: shorthands for their keys.
#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "espalier/optimizers/methods.hpp"

namespace espalier::optimizers {

/// The method that `auto` stands for, and why.
Plan pick_method(const Problem& problem, const Settings& settings);

Key number_key(std::string name, double default_value, double min, double max, std::string help);
Key integer_key(std::string name, double default_value, double min, double max, std::string help);
/// The first choice is the default.
Key choice_key(std::string name, std::vector<std::string> choices, std::string help);

/// A key's value in settings that have been resolved.
double number_of(const Settings& settings, const std::string& key);
std::size_t count_of(const Settings& settings, const std::string& key);
const std::string& choice_of(const Settings& settings, const std::string& key);

/// For `Method::make`.
template <class Search>
std::unique_ptr<Optimizer> construct(const Problem& problem, const Settings& settings) {
  return std::make_unique<Search>(problem, settings);
}

}  // namespace espalier::optimizers
