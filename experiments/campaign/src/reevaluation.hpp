// The half of racing that spends more: on individuals whose order noise may have decided.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "espalier/optimizers/optimizer.hpp"
#include "espalier/results/evaluation.hpp"

namespace espalier::experiments::campaign {

class Reevaluation {
 public:
  /// The places of those that noise could put in front of the generation's best, and that one's:
  /// none, or from two to a quarter of the generation, in ascending order.
  std::vector<int> choose(std::span<const results::Individual> generation,
                          std::optional<double> best_before) const;

  /// Whether the generation's best is ahead of all earlier ones by more than noise would put it.
  bool clear_gain(std::span<const results::Individual> generation,
                  std::optional<double> best_before) const;

  /// Takes in their second scores. Those come from other tasks, which may be easier, so they only
  /// shift the candidates against each other: the group's mean stays.
  void revise(std::span<const results::Individual> second,
              std::vector<optimizers::Outcome>& outcomes);

 private:
  double margin_at(double fitness) const;

  /// Of one score, less what a task does to all. Recent generations count most.
  std::optional<double> noise_variance_;
};

}  // namespace espalier::experiments::campaign
