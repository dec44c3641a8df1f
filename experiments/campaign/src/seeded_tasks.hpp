// The tasks and seeds that individuals are scored on.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "espalier/experiments/optimizee.hpp"

namespace espalier::experiments::campaign {

/// Seeds have 31 bits, which any language's generator takes.
struct SeededTask {
  std::uint64_t seed = 0;
  NamedNumbers task;
};

SeededTask search_task(std::uint64_t root_seed, std::span<const VariedRange> vary, int round,
                       int task);

/// Its seed is none that a search can have.
SeededTask fresh_task(std::uint64_t root_seed, std::span<const VariedRange> vary,
                      std::string_view purpose, int index);

/// The point, then the task, whose values win where both name a variable.
NamedNumbers joined(NamedNumbers point, const NamedNumbers& task);

inline Variables to_variables(const NamedNumbers& numbers) {
  return {numbers.begin(), numbers.end()};
}

}  // namespace espalier::experiments::campaign
