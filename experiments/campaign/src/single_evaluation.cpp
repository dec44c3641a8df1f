#include "espalier/experiments/single_evaluation.hpp"

#include <nlohmann/json.hpp>

#include "espalier/experiments/evaluator.hpp"
#include "espalier/results/output_file.hpp"
#include "espalier/simulator/simd.hpp"
#include "run/output_folder.hpp"

namespace espalier::experiments {

Score evaluate_into_folder(const Spec& spec, const Optimizee& optimizee,
                           const std::filesystem::path& folder, const Resources& resources) {
  simulating::OutputFolder output(folder, "simulate");
  const simulating::FileNames names{simulating::kSummaryFile};
  output.check_free(names, {});
  Score score = evaluate_checked(optimizee, {.seed = spec.seed()}, resources);

  nlohmann::ordered_json summary;
  summary["format"] = 1;
  summary["name"] = spec.name();
  summary["status"] = score.status;
  if (!score.fitness) summary["reason"] = score.reason;
  summary["costs"] = nlohmann::ordered_json::object();
  for (const auto& [name, cost] : score.costs) summary["costs"][name] = cost;
  for (const auto& [name, value] : score.measures) summary["measures"][name] = value;
  summary["fitness"] = nullptr;
  if (score.fitness) summary["fitness"] = *score.fitness;
  summary["seed"] = spec.seed();
  summary["variables"] = spec.variables();
  summary["wall_s"] = score.wall_s;
  summary["simd"] = simulator::active_simd();
  output.take_over(names, {});
  results::write_atomically(
      output / simulating::kSummaryFile,
      summary.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n');
  return score;
}

}  // namespace espalier::experiments
