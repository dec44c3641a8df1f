#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace espalier::simulator {

/// Equal ranges of slots for so many threads, at whole blocks.
std::vector<std::uint32_t> even_borders(std::uint32_t slots, std::size_t threads);

/// Thread t owned the slots from borders[t] to borders[t + 1], and was busy for busy_s[t]. Returns
/// borders that are halfway to equal times, at whole blocks and with at least one for each thread.
std::vector<std::uint32_t> balanced_borders(std::span<const std::uint32_t> borders,
                                            std::span<const double> busy_s);

}  // namespace espalier::simulator
