#include "search.hpp"

#include <algorithm>

#include "batch_scorer.hpp"
#include "opening.hpp"
#include "screening/screening.hpp"
#include "winner.hpp"

namespace espalier::experiments::campaign {
namespace {

std::size_t evaluations_after(int generation, const Session& session) {
  const std::size_t each = session.info.population * session.spec.tasks().per_individual;
  return each * (session.generations - generation - 1) + expected_final_evaluations(session);
}

bool lacks_fitness(const Individual& individual) { return !individual.fitness; }

}  // namespace

SearchResult search(const Session& session, const std::function<void()>& after_generation) {
  auto optimizer = first_optimizer(session.spec, session.info, session.info.warm_start);
  Budget budget(session);
  BatchScorer scorer(session, budget, optimizer->compares_across_generations());
  std::optional<Screening> screening;
  if (session.spec.optimizer().screening) screening.emplace(session);
  SearchResult result;
  for (int generation = 0; !budget.spent(); ++generation) {
    session.progress.begin_generation(generation, evaluations_after(generation, session));
    Scores all;
    if (screening && screening->guides()) {
      all = scorer.score(generation, budget.cut(screening->leaders()), {});
      scorer.finish_generation(generation, all);
      screening->learn(all);
      if (!screening->guides())
        optimizer = first_optimizer(session.spec, session.info, screening->warm_start());
      budget.end_screened_generation(all.individuals, screening->ends_search());
    } else {
      do {
        const auto points = budget.cut(optimizer->ask());
        Scores batch = scorer.score(generation, points, all);  // Simulates, scores and stores them.
        if (!budget.spent()) optimizer->tell(batch.outcomes);  // It takes whole batches only.
        all.append(std::move(batch));
      } while (!all.whole && budget.allows_batch_after(all.individuals));
      scorer.finish_generation(generation, all);
      budget.end_generation(all.individuals, optimizer->exhausted());
    }

    session.cache.note_generations_done(generation + 1);
    session.progress.end_generation(budget.best_fitness(),
                                    std::ranges::count_if(all.individuals, lacks_fitness));
    std::ranges::move(all.individuals, std::back_inserter(result.individuals));
    after_generation();
  }
  result.evaluations = budget.evaluations();
  if (screening) result.screening = screening->result();
  result.stop_reason = budget.stop_reason();
  if (const auto point = optimizer->recommendation()) result.recommendation = scorer.named(*point);
  return result;
}

std::vector<Individual> leaders(std::span<const Individual> individuals, std::size_t count) {
  std::vector<const Individual*> ranked;
  for (const auto& individual : individuals) {
    if (individual.fitness) ranked.push_back(&individual);
  }
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto* a, const auto* b) { return a->fitness > b->fitness; });
  std::vector<Individual> best;
  for (const auto* individual : ranked) {
    if (best.size() == count) break;
    const auto same = [&](const auto& other) { return other.variables == individual->variables; };
    if (std::none_of(best.begin(), best.end(), same)) best.push_back(*individual);
  }
  return best;
}

}  // namespace espalier::experiments::campaign
