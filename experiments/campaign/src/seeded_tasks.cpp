#include "seeded_tasks.hpp"

#include <algorithm>

#include "espalier/random/stream.hpp"

namespace espalier::experiments::campaign {
namespace {

constexpr std::uint64_t kFirstFreshSeed = 1U << 30;

SeededTask draw_task(random::Stream stream, std::span<const VariedRange> vary,
                     std::uint64_t min_seed) {
  SeededTask drawn{.seed = min_seed + stream.below(kFirstFreshSeed - 1)};
  for (const auto& range : vary) {
    const double share = stream.uniform();
    const double value = (1 - share) * range.min + share * range.max;
    drawn.task.emplace_back(range.name, std::clamp(value, range.min, range.max));
  }
  return drawn;
}

}  // namespace

SeededTask search_task(std::uint64_t root_seed, std::span<const VariedRange> vary, int round,
                       int task) {
  return draw_task({random::derive_seed(root_seed, "generation", round), "task",
                    static_cast<std::uint64_t>(task)},
                   vary, 1);
}

SeededTask fresh_task(std::uint64_t root_seed, std::span<const VariedRange> vary,
                      std::string_view purpose, int index) {
  return draw_task({root_seed, purpose, static_cast<std::uint64_t>(index)}, vary, kFirstFreshSeed);
}

NamedNumbers joined(NamedNumbers point, const NamedNumbers& task) {
  for (const auto& entry : task) {
    const auto same = std::find_if(point.begin(), point.end(),
                                   [&](const auto& other) { return other.first == entry.first; });
    if (same == point.end()) {
      point.push_back(entry);
    } else {
      *same = entry;
    }
  }
  return point;
}

}  // namespace espalier::experiments::campaign
