#include <bit>

#include "espalier/random/stream.hpp"
#include "optimizees.hpp"

namespace espalier::experiments::campaign {
namespace {

class FunctionOptimizee final : public Optimizee {
 public:
  explicit FunctionOptimizee(Spec spec) : spec_(std::move(spec)) {}

  Score evaluate(const Trial& trial, const Resources& /*resources*/) const override {
    NamedNumbers costs = spec_.function_costs(trial.variables);
    if (const double noise = spec_.function().noise; noise > 0) {
      // The point goes into the noise too. A generation shares its seed, and the same noise for all
      // of it would be no noise to an optimizer.
      std::uint64_t seed = trial.seed;
      for (const auto& [name, value] : all_variables(spec_, trial.variables)) {
        seed = random::derive_seed(seed, std::bit_cast<std::uint64_t>(value + 0.0));
      }
      random::Stream stream(seed, "noise");
      for (auto& cost : costs) cost.second += noise * stream.normal();
    }
    return score_costs(spec_, trial.variables, costs);
  }

 private:
  Spec spec_;
};

}  // namespace

std::unique_ptr<Optimizee> make_function_optimizee(const Spec& spec) {
  return std::make_unique<FunctionOptimizee>(spec);
}

}  // namespace espalier::experiments::campaign
