// NEST and Brian2: a fixed script that reads the network from two data files. No text of the user's
// ever becomes code.
#include <fmt/format.h>

#include <array>
#include <bit>
#include <nlohmann/json.hpp>

#include "espalier/experiments/scenario_run.hpp"
#include "espalier/results/output_file.hpp"
#include "espalier/simulator/validation.hpp"
#include "export_scripts.hpp"
#include "formats.hpp"

namespace espalier::experiments::exporting {
namespace {

using ScriptJson = nlohmann::ordered_json;

constexpr const char* kScriptNetworkFile = "network.json";
constexpr const char* kScriptSynapsesFile = "synapses.npy";

ScriptJson one_or_each(const std::vector<double>& values) {
  return !values.empty() && all_the_same(values) ? ScriptJson(values.front()) : ScriptJson(values);
}

ScriptJson script_population(const GrownNetwork& grown, std::size_t index) {
  const auto& population = grown.network().populations[index];
  ScriptJson entry{{"name", population.name},
                   {"model", population.model},
                   {"size", population.size},
                   {"first", grown.first_neuron[index]}};
  if (population.target_hz) entry["target_hz"] = *population.target_hz;
  for (const auto& parameter : simulator::model_parameters(population.model)) {
    const std::string name(parameter.name);
    entry["params"][name] = one_or_each(grown.parameter(index, name));
  }
  for (const auto& point : grown.built.positions(index)) entry["positions_mm"].push_back(point);
  return entry;
}

ScriptJson script_input(const GrownNetwork& grown, std::size_t index) {
  const auto& network = grown.network();
  const auto& input = network.inputs[index];
  std::vector<double> weights, delays;
  for (const auto& synapse : grown.built.input_synapses(index)) {
    weights.push_back(synapse.weight);
    delays.push_back(time_ms_at(synapse.delay_steps, network.dt_ms));
  }
  ScriptJson entry{{"to", network.populations[input.to].name},
                   {"weight", one_or_each(weights)},
                   {"delay_ms", one_or_each(delays)}};
  if (const auto* poisson = std::get_if<simulator::PoissonTrain>(&input.source)) {
    entry["type"] = "poisson";
    entry["rate_hz"] = poisson->rate_hz;
  } else {
    entry["type"] = "spikes";
    entry["times_ms"] =
        spike_times_on_grid(std::get<simulator::SpikeTimes>(input.source), network.dt_ms);
  }
  return entry;
}

/// NumPy's .npy format 1.0: a header of a multiple of 64 bytes, and then the records.
void write_synapse_array(const GrownNetwork& grown, const std::filesystem::path& path) {
  constexpr std::size_t kHeaderBytes = 192, kPreambleBytes = 10;
  std::string header("\x93NUMPY\x01\x00", 8);
  header += {static_cast<char>(kHeaderBytes - kPreambleBytes), '\0'};
  header += fmt::format(
      "{{'descr': [('source', '<u4'), ('target', '<u4'), ('weight', '<f4'), "
      "('delay_steps', '<u4')], 'fortran_order': False, 'shape': ({},), }}",
      grown.count_synapses());
  header.resize(kHeaderBytes - 1, ' ');
  results::OutputFile file(path, results::OutputFile::Mode::atomic);
  file.write(header + "\n");
  for (std::size_t group = 0; group < grown.groups(); ++group) {
    grown.for_each_synapse(group, [&](const simulator::Synapse& synapse) {
      const std::array record{grown.number_of(synapse.source), grown.number_of(synapse.target),
                              std::bit_cast<std::uint32_t>(synapse.weight), synapse.delay_steps};
      file.write({reinterpret_cast<const char*>(record.data()), sizeof record});
    });
  }
  file.close();
}

void write_script_data(const GrownNetwork& grown, const std::filesystem::path& folder) {
  const auto& network = grown.network();
  ScriptJson data{{"format", 1}, {"name", grown.name}, {"dt_ms", network.dt_ms}};
  for (std::size_t p = 0; p < network.populations.size(); ++p) {
    data["populations"].push_back(script_population(grown, p));
  }
  data["inputs"] = ScriptJson::array();
  for (std::size_t i = 0; i < network.inputs.size(); ++i)
    data["inputs"].push_back(script_input(grown, i));
  results::write_atomically(folder / kScriptNetworkFile, data.dump(1) + "\n");
  write_synapse_array(grown, folder / kScriptSynapsesFile);
}

}  // namespace

Format nest_format(const GrownNetwork& /*grown*/, const ExportOptions& /*options*/) {
  return {{"run_nest.py", kScriptNetworkFile, kScriptSynapsesFile},
          [](const GrownNetwork& grown, const std::filesystem::path& folder) {
            write_script_data(grown, folder);
            results::write_atomically(folder / "run_nest.py", kNestScript);
          }};
}

Format brian2_format(const GrownNetwork& /*grown*/, const ExportOptions& /*options*/) {
  return {{"run_brian2.py", kScriptNetworkFile, kScriptSynapsesFile},
          [](const GrownNetwork& grown, const std::filesystem::path& folder) {
            write_script_data(grown, folder);
            results::write_atomically(folder / "run_brian2.py", kBrian2Script);
          }};
}

}  // namespace espalier::experiments::exporting
