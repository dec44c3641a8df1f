// What a valid network will not do as it says.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "wiring/positions.hpp"

namespace espalier::simulator {

std::vector<std::string> find_warnings(const Network& network, const Places& places);

/// `overstepped` is as in NeuronSlice.
void warn_of_oversteps(const Network& network, std::size_t population,
                       std::span<const std::uint8_t> overstepped,
                       std::vector<std::string>& warnings);

/// "neuron 3", or "12 neurons (0, 2, 3, 5, 8, ...)".
std::string listed_neurons(std::span<const std::uint32_t> neurons);

}  // namespace espalier::simulator
