// How many evaluations the memory holds at once. It decides when they run, and never what they
// give.
#pragma once

#include <span>

#include "espalier/experiments/optimizee.hpp"

namespace espalier::experiments::campaign {

/// The most that any of them may take. An invalid point takes nothing.
double largest_bytes(const Optimizee& optimizee, std::span<const Trial> trials);

/// At least 1. The memory is shared by so many processes.
int evaluations_that_fit(double evaluation_bytes, double memory_bytes, int processes = 1);

/// Tells the user, once, that memory holds back evaluations or may not hold even one.
class MemoryNote {
 public:
  void give_if_due(int wanted, int fitting, double evaluation_bytes, double memory_bytes);

 private:
  bool given_ = false;
};

}  // namespace espalier::experiments::campaign
