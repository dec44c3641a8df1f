// Searches of the mean field. Their evaluations are stored, so a resumed campaign finds them again.
#pragma once

#include "screening/engine_gap.hpp"

namespace espalier::experiments::campaign {

struct Prediction {
  Individual individual;
  std::string doubt;  ///< An assumption that fails there, if any.
};

class MeanFieldSearch {
 public:
  MeanFieldSearch(const Session& session, const EngineGap& gap) : session_(session), gap_(gap) {}

  /// Scatters points over the whole space. Returns the median fitness of those that are ok.
  double scatter();
  /// Climbs from these points, on the fitness that spiking runs are expected to have.
  void climb(const std::vector<NamedNumbers>& starts, double step_share, std::size_t generations);
  /// The best of all so far, with or without a doubt. Null if none is ok.
  const Prediction* best(bool doubted) const;
  /// The best of those without a doubt, at least `apart` from each other and from those that have
  /// spiked.
  std::vector<Prediction> leaders(std::size_t count, double apart) const;
  /// For each individual of these spiking rows, on the same tasks.
  std::vector<Individual> predict_like(std::span<const Evaluation> rows);

  std::size_t size() const { return predictions_.size(); }

 private:
  void run(const optimizers::Problem& problem, const optimizers::Settings& settings);

  const Session& session_;
  const EngineGap& gap_;
  std::vector<Prediction> predictions_;
  int batches_ = 0;
};

}  // namespace espalier::experiments::campaign
