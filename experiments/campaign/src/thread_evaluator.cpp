#include <fmt/format.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "espalier/experiments/evaluator.hpp"
#include "memory_budget.hpp"
#include "platform/memory.hpp"

namespace espalier::experiments {
namespace {

class ThreadEvaluator final : public Evaluator {
 public:
  ThreadEvaluator(const Optimizee& optimizee, int threads)
      : optimizee_(optimizee),
        threads_(std::max(threads, 1)),
        // TBB would otherwise stop at the number of cores, but commands may mostly wait.
        allowance_(tbb::global_control::max_allowed_parallelism,
                   std::max(threads_, tbb::info::default_concurrency())),
        arena_(threads_) {}

  void run(std::span<const Trial> trials, const Receiver& receive,
           const std::atomic<bool>* cancel) override {
    const int wanted = static_cast<int>(std::min<std::size_t>(threads_, trials.size()));
    const double bytes = campaign::largest_bytes(optimizee_, trials);
    const double memory_bytes = platform::available_memory_bytes();
    const int workers = std::min(wanted, campaign::evaluations_that_fit(bytes, memory_bytes));
    memory_note_.give_if_due(wanted, workers, bytes, memory_bytes);
    std::atomic<std::size_t> next = 0;
    // Trials are handed out one at a time, as their times differ widely.
    const auto work = [&](int worker) {
      const Resources resources{threads_ / workers + (worker < threads_ % workers ? 1 : 0), cancel};
      try {
        for (std::size_t trial = next++; trial < trials.size(); trial = next++) {
          if (resources.cancelled()) throw Interrupted();
          Finished finished{trial, evaluate_checked(optimizee_, trials[trial], resources)};
          receive({&finished, 1});
        }
      } catch (...) {
        next = trials.size();
        throw;
      }
    };
    if (workers == 1) work(0);
    if (workers <= 1) return;
    arena_.execute([&] {
      tbb::task_group group;
      for (int worker = 1; worker < workers; ++worker) group.run([&work, worker] { work(worker); });
      group.run_and_wait([&work] { work(0); });
    });
  }

 private:
  const Optimizee& optimizee_;
  int threads_;
  tbb::global_control allowance_;
  tbb::task_arena arena_;
  campaign::MemoryNote memory_note_;
};

/// The store and the optimizers take finite numbers only, whatever an optimizee returns.
void reject_non_finite(Score& score) {
  const auto broken = [](const auto& entry) { return !std::isfinite(entry.second); };
  const auto cost = std::find_if(score.costs.begin(), score.costs.end(), broken);
  if (score.status == results::Status::ok && cost != score.costs.end()) {
    score.status = name_of(results::Status::failed);
    score.reason = fmt::format("the cost \"{}\" is {}", cost->first, cost->second);
  } else if (score.status == results::Status::ok && !std::isfinite(score.fitness.value_or(NAN))) {
    score.status = name_of(results::Status::failed);
    score.reason = "the fitness is not a finite number";
  }
  if (score.status != results::Status::ok) {
    score.fitness.reset();
    score.costs.clear();
  }
  std::erase_if(score.rates_hz, broken);
  std::erase_if(score.targets_hz, broken);
  // SQLite reads -0 back as 0, and a resumed campaign must write the same bytes.
  if (score.fitness) *score.fitness += 0.0;
}

}  // namespace

Score evaluate_checked(const Optimizee& optimizee, const Trial& trial, const Resources& resources) {
  const auto start = std::chrono::steady_clock::now();
  Score score;
  try {
    score = optimizee.evaluate(trial, resources);
  } catch (const InvalidPoint& error) {
    score = failed_score(error.what());
  }
  reject_non_finite(score);
  score.wall_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return score;
}

std::unique_ptr<Evaluator> make_thread_evaluator(const Optimizee& optimizee, int threads) {
  return std::make_unique<ThreadEvaluator>(optimizee, threads);
}

}  // namespace espalier::experiments
