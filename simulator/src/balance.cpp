#include "balance.hpp"

#include <cmath>
#include <numeric>

#include "layout.hpp"

namespace espalier::simulator {

std::vector<std::uint32_t> even_borders(std::uint32_t slots, std::size_t threads) {
  std::vector<std::uint32_t> borders;
  for (std::size_t t = 0; t <= threads; ++t)
    borders.push_back(static_cast<std::uint32_t>(slots / kBlock * t / threads * kBlock));
  return borders;
}

std::vector<std::uint32_t> balanced_borders(std::span<const std::uint32_t> borders,
                                            std::span<const double> busy_s) {
  std::vector<std::uint32_t> moved(borders.begin(), borders.end());
  const std::size_t threads = busy_s.size();
  const double share_s =
      std::accumulate(busy_s.begin(), busy_s.end(), 0.0) / static_cast<double>(threads);
  if (share_s <= 0) return moved;
  std::size_t owner = 0;
  double before_owner_s = 0;
  for (std::size_t t = 1; t < threads; ++t) {
    const double due_s = share_s * static_cast<double>(t);
    while (before_owner_s + busy_s[owner] < due_s) before_owner_s += busy_s[owner++];
    const double even = borders[owner] + (borders[owner + 1] - borders[owner]) *
                                             (due_s - before_owner_s) / busy_s[owner];
    const auto halfway = static_cast<std::uint32_t>(std::lround((borders[t] + even) / 2 / kBlock));
    moved[t] = std::clamp(halfway * kBlock, moved[t - 1] + kBlock,
                          borders.back() - static_cast<std::uint32_t>(threads - t) * kBlock);
  }
  return moved;
}

}  // namespace espalier::simulator
