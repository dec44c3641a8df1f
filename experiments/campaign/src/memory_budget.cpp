#include "memory_budget.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

#include "espalier/experiments/spec_error.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::campaign {

double largest_bytes(const Optimizee& optimizee, std::span<const Trial> trials) {
  double largest = 0;
  for (const Trial& trial : trials) {
    try {
      largest = std::max(largest, optimizee.memory_bytes(trial));
    } catch (const InvalidPoint&) {
      continue;
    }
  }
  return largest;
}

int evaluations_that_fit(double evaluation_bytes, double memory_bytes, int processes) {
  // The rest is for the system, and for the programs themselves.
  const double usable_bytes = 0.9 * memory_bytes - 50e6 * processes;
  if (evaluation_bytes <= 0) return 1'000'000'000;
  return static_cast<int>(std::clamp(usable_bytes / evaluation_bytes, 1.0, 1e9));
}

void MemoryNote::give_if_due(int wanted, int fitting, double evaluation_bytes,
                             double memory_bytes) {
  const bool too_large = evaluation_bytes > memory_bytes;
  if (given_ || (fitting >= wanted && !too_large)) return;
  given_ = true;
  const std::string held_back =
      fitting < wanted ? fmt::format(", so they run {} at a time instead of {}", fitting, wanted)
                       : "";
  fmt::print(stderr,
             "An evaluation may take up to {} of memory, and the machine allows {}{}. Where "
             "synapses grow, {}.\n",
             reading::bytes_text(evaluation_bytes), reading::bytes_text(memory_bytes), held_back,
             too_large
                 ? "lower limits.max_synapses, or a runaway will be killed before it gets there"
                 : "a lower limits.max_synapses lets more run");
}

}  // namespace espalier::experiments::campaign
