#pragma once

#include <fmt/format.h>

#include <algorithm>

#include "simulator/network_keys.hpp"
#include "values.hpp"

namespace espalier::simulator {

/// Collects the problems at one place of a description.
class Checker {
 public:
  using Path = std::vector<std::string>;

  Checker(std::vector<Problem>& problems, Problem::Part part, std::size_t index = 0,
          Path prefix = {})
      : problems_(problems), part_(part), index_(index), prefix_(std::move(prefix)) {}

  Checker below(const Path& keys) const;
  /// An empty `key` is the place itself. Returns false, for use as a check's result.
  bool report(std::string_view key, std::string message) const;

  bool within(std::string_view key, double value, double min, double max = kMaxMagnitude) const;
  bool finite(std::string_view key, double value) const {
    return within(key, value, -kMaxMagnitude);
  }
  bool positive(std::string_view key, double value) const;
  /// A constant or a distribution, whose draws must not fall below `min`.
  bool drawable(std::string_view key, const Value& value, double min = -kMaxMagnitude) const;
  bool delay(const Value& delay_ms, double dt_ms) const;
  /// Whether no problem has been found at this place, or below it.
  bool clean() const;

  /// Checks the range of each key in the part's table, and in the tables of its members.
  template <HasTable T>
  bool ranges(const T& part, double dt_ms) const {
    const std::size_t before = problems_.size();
    for_each_member([&](const Key& key, const auto& member) { range(key, member, dt_ms); }, part);
    return problems_.size() == before;
  }

  template <class T>
  bool range(const Key& key, const T& value, double dt_ms) const {
    if constexpr (HasTable<T>) {
      return key.form.name.empty() &&
             (key.name.empty() ? *this : below({std::string(key.name)})).ranges(value, dt_ms);
    } else if constexpr (kIsOptional<T>) {
      return !value || range(key, *value, dt_ms);
    } else if constexpr (kIsKind<T>) {
      return std::visit([&](const auto& kind) { return this->ranges(kind, dt_ms); }, value);
    } else if constexpr (std::is_same_v<T, Value>) {
      return !key.automatic() || drawable(key.name, value, key.min.value_or(-kMaxMagnitude));
    } else if constexpr (std::is_arithmetic_v<T>) {
      return !key.automatic() || number(key, static_cast<double>(value), dt_ms);
    } else if constexpr (std::ranges::range<T>) {
      return !key.automatic() ||
             std::ranges::all_of(value, [&](const auto& x) { return this->range(key, x, dt_ms); });
    } else {
      return true;
    }
  }

 private:
  bool number(const Key& key, double value, double dt_ms) const;

  std::vector<Problem>& problems_;
  Problem::Part part_;
  std::size_t index_;
  Path prefix_;
};

}  // namespace espalier::simulator
