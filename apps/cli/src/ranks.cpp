#include "ranks.hpp"

#include <fmt/format.h>

#include "platform/interrupt.hpp"
#include "platform/ranks.hpp"
#include "run/divided_runs.hpp"
#include "spec/text.hpp"
#include "spec_flags.hpp"

namespace espalier::cli {
namespace {

constexpr const char* kRanksPerEvaluation = "--ranks-per-evaluation";

int ranks_per_evaluation(const Arguments& arguments, const experiments::Cluster* cluster) {
  const auto each = arguments.whole_number(kRanksPerEvaluation, 1, 1'000'000).value_or(1);
  const int ranks = cluster != nullptr ? cluster->size() : 1;
  if (ranks % each != 0) {
    throw std::invalid_argument(
        fmt::format("{}: is {}, and this job has {}; start a multiple of {} with mpirun or srun",
                    kRanksPerEvaluation, each, experiments::reading::counted(ranks, "rank"), each));
  }
  return static_cast<int>(each);
}

}  // namespace

Flag ranks_per_evaluation_flag() {
  return {kRanksPerEvaluation, "N",
          "Under mpirun or srun: divide each network among so many ranks"};
}

int threads_of_rank(const Arguments& arguments, const experiments::Cluster* cluster) {
  const bool shared = cluster != nullptr && !arguments.has("--threads");
  return shared ? cluster->usable_cores() : thread_count(arguments);
}

bool served_first_rank(experiments::Cluster* cluster, const Arguments& arguments,
                       const std::function<experiments::Spec()>& read_spec) {
  const bool first = cluster == nullptr || cluster->rank() == 0;
  const platform::Interrupt interrupt;
  try {
    const int each = ranks_per_evaluation(arguments, cluster);
    const int threads = threads_of_rank(arguments, cluster);
    if (cluster == nullptr) return false;
    if (each > 1 && !cluster->divide(each, threads, &interrupt.flag())) return true;
    if (first) return false;
    const auto spec = read_spec();
    cluster->serve(spec, *experiments::make_optimizee(spec), threads, &interrupt.flag());
  } catch (const std::exception& error) {
    if (first) throw;
    cluster->decline(error.what());
  }
  return true;
}

void check_dividable(const experiments::Spec& spec, std::string_view otherwise) {
  if (const auto what = experiments::simulating::why_undividable(spec); !what.empty())
    throw experiments::BadInput(fmt::format("ranks cannot divide {}; {}", what, otherwise));
}

std::unique_ptr<experiments::Evaluator> make_evaluator(const experiments::Spec& spec,
                                                       const experiments::Optimizee& optimizee,
                                                       experiments::Cluster* cluster,
                                                       const Arguments& arguments) {
  const int threads = threads_of_rank(arguments, cluster);
  if (cluster == nullptr) return experiments::make_thread_evaluator(optimizee, threads);
  const int each = cluster->network_ranks() != nullptr ? cluster->network_ranks()->size() : 1;
  if (each > 1) check_dividable(spec, fmt::format("leave out {}", kRanksPerEvaluation));
  auto evaluator = cluster->coordinate(spec, optimizee, threads);
  fmt::print(stderr, "Running on {} MPI ranks{}, with {} on the first.\n", cluster->size() * each,
             each > 1 ? fmt::format(", {} for each evaluation", each) : "",
             experiments::reading::counted(threads, "thread"));
  return evaluator;
}

}  // namespace espalier::cli
