#include "synapse_columns.hpp"

#include <array>
#include <charconv>

#include "bindings.hpp"
#include "espalier/experiments/scenario_run.hpp"
#include "run/packed_synapses.hpp"

namespace espalier::python {
namespace {

/// The number that a CSV file gives for this weight: 0.1, and not 0.10000000149.
double as_written(float weight) {
  std::array<char, 32> text{};
  double value = weight;
  std::from_chars(text.begin(), std::to_chars(text.begin(), text.end(), weight).ptr, value);
  return value;
}

/// The names of the types, and the synapses between the named populations, or all.
py::tuple read_packed(const std::filesystem::path& file, const std::optional<std::string>& source,
                      const std::optional<std::string>& target) {
  const auto packed = experiments::simulating::read_packed_synapses(file);
  std::vector<bool> from, to;
  for (const auto& population : packed.populations) {
    from.push_back(population.name == source.value_or(population.name));
    to.push_back(population.name == target.value_or(population.name));
  }
  SynapseColumns columns(packed.dt_ms);
  std::vector<std::string> types;
  float last = 0;
  double written = 0;
  for (const auto& type : packed.types) {
    packed.for_each(types.size(), [&](const simulator::Synapse& synapse) {
      if (!from[synapse.source.population] || !to[synapse.target.population]) return;
      if (std::exchange(last, synapse.weight) != synapse.weight) written = as_written(last);
      columns.add(types.size(), synapse, written);
    });
    types.push_back(type.name);
  }
  return py::make_tuple(types, columns.take());
}

}  // namespace

void SynapseColumns::add(std::size_t type, const simulator::Synapse& synapse, double weight) {
  type_.push_back(static_cast<std::uint32_t>(type));
  source_population_.push_back(synapse.source.population);
  source_.push_back(synapse.source.index);
  target_population_.push_back(synapse.target.population);
  target_.push_back(synapse.target.index);
  weight_.push_back(weight);
  delay_ms_.push_back(experiments::time_ms_at(synapse.delay_steps, dt_ms_));
}

py::dict SynapseColumns::take() {
  py::dict columns;
  const auto move = [&](const char* name, auto& column) {
    columns[name] = array_of(std::exchange(column, {}));
  };
  move("type", type_);
  move("source_population", source_population_);
  move("source", source_);
  move("target_population", target_population_);
  move("target", target_);
  move("weight", weight_);
  move("delay_ms", delay_ms_);
  return columns;
}

void bind_packed_synapses(py::module_& module) { module.def("read_packed", read_packed); }

}  // namespace espalier::python
