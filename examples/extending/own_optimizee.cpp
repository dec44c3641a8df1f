// A model written in C++, searched with all that a campaign has: threads, the store and resuming.
// Usage: own_optimizee FOLDER
#include <cmath>
#include <iostream>

#include "espalier/experiments/campaign.hpp"
#include "espalier/experiments/cores.hpp"
#include "espalier/random/stream.hpp"

namespace experiments = espalier::experiments;

namespace {

constexpr const char* kSpecText = R"json({
  "format": 1,
  "name": "own-optimizee",
  "variables": {"gain": 1, "tau_s": 2},
  "search": {"gain": {"min": 0, "max": 5}, "tau_s": {"min": 0.01, "max": 10, "scale": "log"}},
  "optimizer": {"method": "cma_es", "population": 12, "generations": 30}
})json";

/// How far a step response lies from noisy readings of 2 (1 - exp(-t / 0.5 s)).
experiments::NamedNumbers misfit(const experiments::Variables& variables, std::uint64_t seed) {
  espalier::random::Stream noise(seed);
  double squares = 0;
  for (int reading = 1; reading <= 100; ++reading) {
    const double time_s = 0.03 * reading;
    const double read = 2 * (1 - std::exp(-time_s / 0.5)) + 0.02 * noise.normal();
    const double model = variables.at("gain") * (1 - std::exp(-time_s / variables.at("tau_s")));
    squares += (model - read) * (model - read);
  }
  return {{"rms_error", std::sqrt(squares / 100)}};
}

}  // namespace

int main(int argc, char** argv) try {
  const auto spec = experiments::Spec::parse(kSpecText, ".", {.own_model = true});
  const auto optimizee = experiments::make_optimizee(spec, misfit);
  const auto evaluator =
      experiments::make_thread_evaluator(*optimizee, experiments::usable_cores());
  const auto result = experiments::run_campaign(
      spec, *evaluator, {.folder = argc > 1 ? argv[1] : "runs/own-optimizee"});
  std::cout << experiments::describe_summary(result.summary);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
