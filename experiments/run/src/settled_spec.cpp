#include "settled_spec.hpp"

#include <fmt/format.h>

#include "simulator/mean_field.hpp"
#include "spec/key_writer.hpp"

namespace espalier::experiments::simulating {
namespace {

using SettledJson = reading::KeyWriter::Json;
/// From the start of a connection's key path to what it is now; empty for one that is gone.
using MovedPaths = std::map<std::string, std::string>;

void remove_prunable(SettledJson& holder, const std::string& path, const SettledJson& defaults,
                     MovedPaths& moved) {
  if (!holder.contains("connections")) return;
  SettledJson kept = SettledJson::array();
  for (std::size_t i = 0; const auto& item : holder["connections"]) {
    const auto inherited =
        item.contains("file") ? SettledJson(false) : defaults.value("prunable", SettledJson(false));
    const auto prunable = item.value("prunable", inherited);
    auto& now = moved[fmt::format("{}.connections[{}]", path, i++)];
    if (prunable != false && prunable != "false") continue;
    now = fmt::format("{}.connections[{}]", path, kept.size());
    kept.push_back(item);
  }
  holder["connections"] = std::move(kept);
}

MovedPaths put_connections(SettledJson& keys, const simulator::Network& network,
                           const std::vector<simulator::Connection>& connections) {
  const auto defaults =
      keys.value(SettledJson::json_pointer("/defaults/connection"), SettledJson::object());
  MovedPaths moved;
  remove_prunable(keys, "network", defaults, moved);
  if (keys.contains("regions"))
    remove_prunable(keys["regions"], "network.regions", defaults, moved);
  const reading::KeyWriter writer(network);
  const auto plain = writer.object(simulator::Connection{});
  for (const auto& connection : connections) {
    auto item = writer.object(connection);
    for (const char* key : {"autapses", "multapses", "delay_ms_per_mm", "inhibitory_share"})
      if (item.at(key) == plain.at(key) && !defaults.contains(key)) item.erase(key);
    if (defaults.contains("plasticity")) item["plasticity"] = false;
    // An inherited list must have a number for each target, though nothing here reads it.
    const auto lists = defaults.value("each", SettledJson::object());
    for (const auto& list : lists.items()) item["each"][list.key()] = {0};
    keys["connections"].push_back(std::move(item));
  }
  return moved;
}

/// The copies of a population in all regions share one description, which gets their mean.
void put_vacant_elements(SettledJson& populations, const Scenario& scenario,
                         const std::vector<std::vector<double>>& vacant) {
  const std::size_t copies = std::max<std::size_t>(1, scenario.regions.size());
  const std::size_t written = vacant.size() / copies;
  for (std::size_t p = 0; p < written; ++p) {
    const auto& population = scenario.network.populations[p];
    const auto name =
        population.name.substr(scenario.regions.empty() ? 0 : scenario.regions[0].size() + 1);
    for (std::size_t e = 0; e < population.elements.size(); ++e) {
      double sum = 0;
      for (std::size_t copy = p; copy < vacant.size(); copy += written) sum += vacant[copy][e];
      populations[name]["elements"][population.elements[e].name]["z"] =
          std::round(100 * sum / static_cast<double>(copies)) / 100;
    }
  }
}

SettledJson choice_json(const NeuronChoice& choice, const simulator::Network& network) {
  SettledJson keys{{"population", network.populations[choice.population].name}};
  if (!choice.listed.empty()) {
    keys["neurons"] = choice.listed;
  } else if (choice.center_mm) {
    keys.update({{"center_mm", *choice.center_mm}, {"radius_mm", choice.radius_mm}});
  } else {
    keys["fraction"] = choice.fraction;
  }
  return keys;
}

std::vector<CurrentStep> currents_left(std::span<const ProtocolStep> protocol) {
  std::vector<CurrentStep> left;
  for (const auto& step : protocol) {
    for (const auto& current : step.currents) {
      const auto same = std::ranges::find(left, current.neurons, &CurrentStep::neurons);
      if (same != left.end() && !current.spared.empty()) {
        same->current_pa = current.current_pa;  // Those that took over still come after it.
        continue;
      }
      if (same != left.end()) left.erase(same);
      left.push_back(current);
    }
  }
  return left;
}

/// All that the protocol has done becomes the variables' values, and one step at 0 s.
void put_protocol(SettledJson& spec, const Scenario& scenario, const simulator::Network& network,
                  const MovedPaths& moved) {
  SettledJson start{{"at_s", 0}};
  bool growth = true;
  for (const auto& step : scenario.protocol) {
    for (auto [name, value] : step.set) {
      if (scenario.variables.contains(name)) {
        spec["variables"][name] = value;
        continue;
      }
      if (const auto place = moved.find(name.substr(0, name.find(']') + 1)); place != moved.end()) {
        if (place->second.empty()) continue;
        name.replace(0, place->first.size(), place->second);
      }
      if (start.contains("set")) start["set"].erase(name);  // The later of two paths wins.
      start["set"][name] = value;
    }
    if (step.rewiring) start["rewiring"] = *step.rewiring;
    growth = step.growth.value_or(growth);
    for (const auto& lesion : step.lesions) start["lesion"].push_back(choice_json(lesion, network));
  }
  for (const auto& current : currents_left(scenario.protocol)) {
    start["current"].push_back(choice_json(current.neurons, network));
    start["current"].back()["amplitude_pA"] = current.current_pa;
  }
  // The rate traces start at 0, which growth would take for silence. After this they lack 2%.
  constexpr double kHeldTaus = 4;
  double held_s = 0;
  for (const auto& population : network.populations)
    if (!population.elements.empty()) held_s = std::max(held_s, kHeldTaus * population.tau_rate_s);
  if (held_s > 0) start["growth"] = false;
  spec.erase("protocol");
  if (start.size() > 1) spec["protocol"].push_back(start);
  if (held_s > 0 && growth) spec["protocol"].push_back({{"at_s", held_s}, {"growth", true}});
}

}  // namespace

std::string settled_spec(const std::string& as_run, const ScenarioRun& run, bool reliable) {
  const auto wiring = run.mean_field()->wiring();
  auto keys = SettledJson::parse(as_run);
  keys["name"] = keys["name"].get<std::string>() + "-settled";
  keys["engine"] = to_string(Engine::spiking);
  keys["description"] =
      fmt::format("Starts from the wiring that the mean field predicted for {:g} s.{}", run.now_s(),
                  reliable ? "" : " That prediction is unreliable; its summary.json says why.");
  const auto moved = put_connections(keys["network"], run.network(), wiring.connections);
  put_vacant_elements(keys["network"]["populations"], run.scenario(), wiring.vacant);
  put_protocol(keys, run.scenario(), run.network(), moved);
  reading::Node root;
  reading::parse_document(keys.dump(), "settled.json", root);
  return reading::write_document(root);
}

}  // namespace espalier::experiments::simulating
