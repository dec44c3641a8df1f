// What plastic synapses, and delays from distance, may say.
#pragma once

#include <set>

#include "validation/checker.hpp"

namespace espalier::simulator {

/// `key` needs the positions of these populations.
void check_placed(const Checker& check, std::string_view key,
                  const std::set<std::size_t>& populations, const Network& network);

/// A delay, with what the distance between any two of these populations adds to it.
bool check_delay(const Checker& check, const Value& delay_ms, double delay_ms_per_mm,
                 const std::set<std::size_t>& populations, const Network& network);

/// For a connection whose populations exist.
void check_plasticity(const Checker& check, const Connection& connection, const Network& network);
void check_plasticity(const Checker& check, const SynapseType& type);

/// Numbers may change in a running network, but not which rules there are.
void check_same_rules(const Checker& check, const std::optional<Plasticity>& before,
                      const std::optional<Plasticity>& after);

}  // namespace espalier::simulator
