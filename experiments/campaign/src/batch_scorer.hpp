// From the optimizer's points to what it is told of them, with racing where the spec asks for it.
#pragma once

#include "budget.hpp"
#include "racing.hpp"
#include "reevaluation.hpp"

namespace espalier::experiments::campaign {

/// What became of a generation, or of one batch of it.
struct Scores {
  std::vector<Evaluation> rows;
  std::vector<Individual> individuals;
  std::vector<optimizers::Outcome> outcomes;
  bool whole = false;  ///< One batch was the whole generation.

  void append(Scores later);
};

class BatchScorer {
 public:
  /// With `same_tasks`, every generation gets the first one's tasks and seeds.
  BatchScorer(const Session& session, Budget& budget, bool same_tasks);

  /// `earlier` are the generation's batches so far.
  Scores score(int generation, const std::vector<optimizers::Point>& points, const Scores& earlier);
  /// After its last batch.
  void finish_generation(int generation, Scores& all);

  NamedNumbers named(const optimizers::Point& point) const;

 private:
  void add_requests(std::vector<Request>& requests, int generation, int individual,
                    const NamedNumbers& point, int first_task,
                    const std::shared_ptr<const Race>& race) const;
  std::vector<Evaluation> evaluate(const std::vector<Request>& requests);
  void reevaluate(int generation, Scores& scores);
  std::vector<optimizers::Outcome> outcomes_of(const std::vector<Individual>& individuals,
                                               std::span<const Evaluation> rows);
  optimizers::Outcome completed(const Individual& individual);

  const Session& session_;
  const Spec& spec_;
  Budget& budget_;
  int tasks_;
  bool same_tasks_;
  std::optional<EarlyStopping> stopping_;
  std::optional<Reevaluation> reevaluation_;
  std::vector<std::string> cost_names_;
};

}  // namespace espalier::experiments::campaign
