// Where a batch of trials runs: on threads, or on the ranks of an MPI job.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "espalier/experiments/optimizee.hpp"

namespace espalier::experiments {

struct Finished {
  std::size_t trial = 0;  ///< Its place in the batch.
  Score score;
};

class Evaluator {
 public:
  /// Gets each score as soon as it is known, in any order, and from several threads at once.
  using Receiver = std::function<void(std::span<Finished>)>;

  virtual ~Evaluator() = default;

  /// Throws Interrupted once `cancel` is set, unless all are done by then. When it returns or
  /// throws, `receive` is no longer running.
  virtual void run(std::span<const Trial> trials, const Receiver& receive,
                   const std::atomic<bool>* cancel) = 0;
};

/// Runs trials side by side. With fewer trials than threads, each gets a share of the rest.
/// `optimizee` must outlive it.
std::unique_ptr<Evaluator> make_thread_evaluator(const Optimizee& optimizee, int threads);

/// One evaluation, timed, with InvalidPoint and any non-finite result turned into `failed`.
Score evaluate_checked(const Optimizee& optimizee, const Trial& trial, const Resources& resources);

}  // namespace espalier::experiments
