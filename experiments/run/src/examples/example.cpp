#include "examples/example.hpp"

#include <cmath>

#include "espalier/fitness/examples.hpp"
#include "espalier/random/stream.hpp"

namespace espalier::experiments::examples {

Example::Example(const Examples& examples, std::uint64_t seed, Phase phase, std::uint64_t number)
    : examples_(examples),
      phase_(phase),
      number_(number),
      seed_(random::derive_seed(seed, phase == Phase::test ? "test" : "training", number)) {}

double Example::value(std::size_t input) const {
  std::vector<double> values(input + 1);
  for (std::size_t i = 0; i <= input; ++i) {
    const auto* code = std::get_if<PopulationCode>(&examples_.inputs[i].patterns);
    if (!code) continue;
    if (code->sum_of.empty()) values[i] = random::Stream(seed_, "value", i).uniform();
    for (const auto term : code->sum_of) values[i] = std::fmod(values[i] + values[term], 1);
  }
  return values[input];
}

std::size_t Example::image(std::size_t input) const {
  const auto& images = std::get<Images>(examples_.inputs[input].patterns);
  if (phase_ == Phase::test) return images.first + number_;
  const std::size_t count = images.pixels->items;
  return (images.first + examples_.test + number_ % (count - examples_.test)) % count;
}

std::vector<double> Example::intensities(std::size_t input, std::size_t neurons) const {
  std::vector<double> all(neurons);
  const auto& patterns = examples_.inputs[input].patterns;
  if (const auto* images = std::get_if<Images>(&patterns)) {
    const std::uint8_t* pixels = &images->pixels->bytes[image(input) * neurons];
    for (std::size_t n = 0; n < neurons; ++n) all[n] = pixels[n] / 255.0;
    return all;
  }
  const double center = value(input), sd = std::get<PopulationCode>(patterns).sd;
  for (std::size_t n = 0; n < neurons; ++n) {
    const double z = fitness::circular_distance((n + 0.5) / neurons, center) / sd;
    all[n] = std::exp(-z * z / 2);
  }
  return all;
}

void Example::show(simulator::Simulation& simulation, simulator::Step start) const {
  const double dt_ms = simulation.network().dt_ms;
  const simulator::Step now = simulation.now();
  for (std::size_t i = 0; i < examples_.inputs.size(); ++i) {
    const ExampleInput& input = examples_.inputs[i];
    if (phase_ == Phase::test && !input.in_tests) continue;
    const auto population = static_cast<std::uint32_t>(input.population);
    const auto intensity = intensities(i, simulation.network().populations[population].size);
    random::Stream stream(seed_, "spikes", i);
    std::vector<simulator::Spike> spikes;
    for (std::uint32_t n = 0; n < intensity.size(); ++n) {
      const auto fire_after = [&](double steps) {
        const simulator::Step step = start + static_cast<simulator::Step>(steps);
        if (step > now) spikes.push_back({step, {population, n}});
      };
      const double chance = intensity[n] * input.rate_hz.value_or(0) * dt_ms / 1000;
      if (!input.rate_hz && intensity[n] > 0) {
        fire_after(1 + std::round((1 - intensity[n]) * input.latency_ms / dt_ms));
      } else if (chance > 0) {
        // A neuron fires at most once in a step, so the gaps are geometric.
        const double log_silence = std::log1p(-std::min(chance, 1.0));
        const auto gap = [&] {
          return 1 + std::floor(std::log1p(-stream.uniform()) / log_silence);
        };
        double at = gap();
        while (at <= examples_.steps) {
          fire_after(at);
          at += gap();
        }
      }
    }
    simulation.schedule_spikes(population, spikes);
  }
}

}  // namespace espalier::experiments::examples
