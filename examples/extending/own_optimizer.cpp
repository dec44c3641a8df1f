// A search method of your own, which specs can then name.
// Usage: own_optimizer FOLDER
#include <algorithm>
#include <cmath>
#include <iostream>

#include "espalier/experiments/campaign.hpp"
#include "espalier/experiments/cores.hpp"
#include "espalier/optimizers/methods.hpp"
#include "espalier/random/stream.hpp"

namespace experiments = espalier::experiments;
namespace optimizers = espalier::optimizers;

namespace {

/// Draws from a box around the last generation's best, and shrinks the box. Its state follows from
/// the seed and what it was told, which is all that resuming needs.
class ShrinkingBox final : public optimizers::Optimizer {
 public:
  ShrinkingBox(const optimizers::Problem& problem, const optimizers::Settings& settings)
      : space_(problem.space),
        stream_(problem.seed),
        shrink_(std::get<double>(settings.keys.at("shrink"))),
        asked_(settings.population.value_or(1)) {
    for (const auto& variable : space_) {
      if (!variable.min || !variable.max || variable.integer) {
        throw optimizers::SettingsError("method", "shrinking_box needs bounded real variables");
      }
      centre_.push_back(variable.start.value_or(*variable.min));
    }
  }

  std::vector<optimizers::Point> ask() override {
    for (auto& point : asked_) {
      point = centre_;
      for (std::size_t i = 0; i < point.size(); ++i) {
        const double min = space_[i].min.value_or(0), max = space_[i].max.value_or(0);
        point[i] = std::clamp(point[i] + (stream_.uniform() - 0.5) * size_ * (max - min), min, max);
      }
    }
    return asked_;
  }

  void tell(std::span<const optimizers::Outcome> outcomes) override {
    double best = -HUGE_VAL;
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      if (outcomes[i].status != optimizers::Outcome::Status::ok) continue;
      if (outcomes[i].fitness > best) best = outcomes[i].fitness, centre_ = asked_[i];
    }
    size_ *= shrink_;
  }

 private:
  optimizers::Space space_;
  espalier::random::Stream stream_;
  double shrink_;
  std::vector<optimizers::Point> asked_;
  optimizers::Point centre_;
  double size_ = 1;
};

constexpr const char* kSpecText = R"json({
  "format": 1,
  "name": "own-optimizer",
  "variables": {"x": 4, "y": 4},
  "function": {"expression": "(x - 1)^2 + (y + 2)^2"},
  "search": {"x": {"min": -5, "max": 5}, "y": {"min": -5, "max": 5}},
  "optimizer": {"method": "shrinking_box", "shrink": 0.75, "population": 12, "generations": 25}
})json";

}  // namespace

int main(int argc, char** argv) try {
  optimizers::add_method({.name = "shrinking_box",
                          .help = "Draws from a shrinking box around the best point",
                          .keys = {{.name = "shrink",
                                    .default_value = 0.8,
                                    .max = 1,
                                    .help = "What is left of the box after a generation"}},
                          .make = [](const auto& problem, const auto& settings) {
                            return std::make_unique<ShrinkingBox>(problem, settings);
                          }});

  const auto spec = experiments::Spec::parse(kSpecText, ".");
  const auto optimizee = experiments::make_optimizee(spec);
  const auto evaluator =
      experiments::make_thread_evaluator(*optimizee, experiments::usable_cores());
  const auto result = experiments::run_campaign(
      spec, *evaluator, {.folder = argc > 1 ? argv[1] : "runs/own-optimizer"});
  std::cout << experiments::describe_summary(result.summary);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
