// The recordings that grow with a run's length: the trace, the pairs and the spikes.
#include <algorithm>
#include <cmath>
#include <deque>
#include <nlohmann/json.hpp>

#include "files/recording_reader.hpp"
#include "run/closing_spikes.hpp"

namespace espalier::results {

Trace read_trace(const std::filesystem::path& file, std::vector<std::string> names,
                 std::size_t most_values) {
  std::vector<double> row(names.size());
  ThinnedTrace thinned(std::move(names), most_values);
  for (reporting::RecordingReader reader(file); reader.next(row.size());) {
    for (std::size_t c = 0; c < row.size(); ++c) row[c] = reader.number<double>(c).value_or(NAN);
    if (std::isfinite(row[0])) thinned.add(row);
  }
  return thinned.trace();
}

std::vector<std::vector<double>> read_synapses_in(const std::filesystem::path& file,
                                                  std::span<const PagePopulation> populations,
                                                  std::span<const double> times_s) {
  enum Column { kTime, kType, kSource, kTarget, kSynapses, kColumns };
  std::vector counts(populations.size(), std::vector<double>(times_s.size()));
  const reporting::NameIndex index(populations);
  std::size_t row = 0;
  for (reporting::RecordingReader reader(file); reader.next(kColumns);) {
    const double time_s = reader.number<double>(kTime).value_or(NAN);
    while (row < times_s.size() && times_s[row] < time_s) ++row;
    if (row == times_s.size()) break;
    if (times_s[row] != time_s) continue;
    if (const auto target = index.find(reader.cell(kTarget))) {
      counts[*target][row] += reader.number<double>(kSynapses).value_or(0);
    }
  }
  return counts;
}

std::vector<std::uint32_t> raster_rows(std::span<const PagePopulation> populations) {
  std::vector<std::uint32_t> sizes;
  for (const auto& population : populations) sizes.push_back(population.size);
  return experiments::simulating::raster_rows(sizes);
}

PageJson read_raster(const std::filesystem::path& file,
                     std::span<const PagePopulation> populations) {
  enum Column { kTime, kPopulation, kNeuron, kColumns };
  struct Spike {
    double time_ms;
    std::size_t population;
    std::uint32_t neuron;
  };
  constexpr double kSpikesInRow = 15, kBytesInLine = 16;
  const auto rows = raster_rows(populations);
  double shown = 0, neurons = 0;
  for (std::size_t p = 0; p < rows.size(); ++p) {
    shown += rows[p];
    neurons += populations[p].size;
  }
  const auto most_spikes = static_cast<std::size_t>(std::clamp(kSpikesInRow * shown, 500.0, 1e4));
  const double last_bytes = std::clamp(kSpikesInRow * kBytesInLine * neurons, 1e4, 3e7);

  const reporting::NameIndex index(populations);
  std::deque<Spike> spikes;
  for (reporting::RecordingReader reader(file, static_cast<std::uintmax_t>(last_bytes));
       reader.next(kColumns);) {
    const auto population = index.find(reader.cell(kPopulation));
    const auto neuron = reader.number<std::uint32_t>(kNeuron);
    if (!population || !neuron || *neuron >= rows[*population]) continue;
    if (const auto time_ms = reader.number<double>(kTime); time_ms && std::isfinite(*time_ms)) {
      spikes.push_back({*time_ms, *population, *neuron});
    }
    if (spikes.size() > most_spikes) spikes.pop_front();
  }

  PageJson::array_t times, owners, members;
  for (const auto& spike : spikes) {
    times.push_back(page_number(spike.time_ms / 1000, 12));
    owners.emplace_back(spike.population);
    members.emplace_back(spike.neuron);
  }
  return {{"neurons", rows},
          {"time_s", std::move(times)},
          {"population", std::move(owners)},
          {"neuron", std::move(members)}};
}

}  // namespace espalier::results
