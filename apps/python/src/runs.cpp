// Whole simulations and campaigns, with Python functions as the model or as measures.
#include "campaign/validation_files.hpp"
#include "espalier/experiments/campaign.hpp"
#include "espalier/experiments/explore.hpp"
#include "espalier/experiments/simulate.hpp"
#include "espalier/experiments/single_evaluation.hpp"
#include "espalier/experiments/stored_campaign.hpp"
#include "interruptible.hpp"
#include "synapse_columns.hpp"

namespace espalier::python {
namespace {

using experiments::NamedNumbers;
using experiments::Spec;

/// A name, a weight, a function, and whether it reads spikes and wiring. The caller's list keeps
/// them alive; other threads only borrow.
using Measures = std::vector<std::tuple<std::string, double, py::function, bool, bool>>;

/// Calls into Python from any thread. No Python object leaves, not even inside an exception.
template <class Call>
auto with_gil(Call call) {
  const py::gil_scoped_acquire held;
  try {
    return call();
  } catch (const py::error_already_set& error) {
    if (!error.matches(PyExc_Exception)) throw experiments::Interrupted();
    // These come from a mistake in the code, and not from a point's values.
    for (PyObject* kind : {PyExc_NameError, PyExc_ImportError, PyExc_SyntaxError, PyExc_TypeError,
                           PyExc_AttributeError, PyExc_KeyError, PyExc_FileNotFoundError}) {
      if (error.matches(kind)) throw experiments::BrokenModel(error.what());
    }
    throw std::runtime_error(error.what());
  }
}

py::dict columns_of(const experiments::Scenario& scenario, const std::vector<fitness::Row>& rows) {
  py::dict columns;
  const auto add = [&](const std::string& name, auto read) {
    std::vector<double> values(rows.size());
    std::transform(rows.begin(), rows.end(), values.begin(), read);
    columns[py::str(name)] = array_of(values);
  };
  using Row = const fitness::Row&;
  add("time_s", [](Row row) { return row.time_s; });
  const auto add_all = [&](const auto& parts, auto list) {
    for (std::size_t p = 0; p < parts.size(); ++p) {
      const std::string& name = parts[p].name;
      add("rate_hz." + name, [=](Row row) { return (row.*list)[p].rate_hz; });
      add("spike_rate_hz." + name, [=](Row row) { return (row.*list)[p].spike_rate_hz; });
      add("rate_sd_hz." + name, [=](Row row) { return (row.*list)[p].rate_sd_hz; });
      add("excitatory_in." + name, [=](Row row) { return (row.*list)[p].excitatory_in; });
      add("inhibitory_in." + name, [=](Row row) { return (row.*list)[p].inhibitory_in; });
    }
  };
  add_all(scenario.network.populations, &fitness::Row::populations);
  add_all(scenario.network.groups, &fitness::Row::groups);
  return columns;
}

/// The populations' sizes, the groups, the spikes and the grown synapses.
py::tuple details_of(const simulator::Network& network, const experiments::RunDetails& details) {
  py::dict groups, spikes;
  for (std::size_t g = 0; g < details.group_members.size(); ++g) {
    groups[py::str(network.groups[g].name)] = py::make_tuple(
        network.populations[network.groups[g].population].name, array_of(details.group_members[g]));
  }
  std::vector<double> times_ms;
  std::vector<std::int64_t> populations, neurons;
  for (const auto& spike : details.spikes) {
    times_ms.push_back(experiments::time_ms_at(spike.step, network.dt_ms));
    populations.push_back(spike.neuron.population);
    neurons.push_back(spike.neuron.index);
  }
  spikes["time_ms"] = array_of(times_ms);
  spikes["population"] = array_of(populations);
  spikes["neuron"] = array_of(neurons);
  SynapseColumns synapses(network.dt_ms);
  for (std::size_t type = 0; type < details.grown.size(); ++type)
    for (const auto& synapse : details.grown[type]) synapses.add(type, synapse, synapse.weight);
  return py::make_tuple(sizes_of(network), groups, spikes, synapses.take());
}

std::unique_ptr<experiments::Optimizee> optimizee_of(const Spec& spec, py::handle model,
                                                     const Measures& measures) {
  if (!model.is_none()) {
    return experiments::make_optimizee(
        spec, [model](const experiments::Variables& variables, std::uint64_t seed) {
          return with_gil([&] { return model(variables, seed).cast<NamedNumbers>(); });
        });
  }
  std::vector<experiments::ExtraMeasure> extra;
  for (const auto& [name, weight, function, spikes, wiring] : measures) {
    const auto cost = [measure = py::handle(function)](const experiments::Scenario& scenario,
                                                       const std::vector<fitness::Row>& rows,
                                                       const experiments::RunDetails& details) {
      return with_gil([&] {
        return measure(columns_of(scenario, rows), scenario.variables,
                       *details_of(scenario.network, details))
            .cast<double>();
      });
    };
    extra.push_back({name, weight, {}, cost, spikes, wiring});
  }
  return experiments::make_optimizee(spec, std::move(extra));
}

/// With measures of the caller's, returns the score that includes them.
py::object simulate_once(const Spec& spec, const std::filesystem::path& folder, int threads,
                         const Measures& measures) {
  std::atomic<bool> cancel = false;
  if (spec.kind() == Spec::Kind::network && measures.empty()) {
    interruptible(cancel, [&] { experiments::simulate(spec, {folder, threads, &cancel}); });
    return py::none();
  }
  const auto optimizee = optimizee_of(spec, py::none(), measures);
  const auto score = interruptible(cancel, [&] {
    const experiments::Resources resources{threads, &cancel};
    return measures.empty()
               ? experiments::evaluate_into_folder(spec, *optimizee, folder, resources)
               : optimizee->evaluate({.seed = spec.seed(), .folder = folder}, resources);
  });
  if (measures.empty()) return py::none();
  return py::make_tuple(score.status, score.reason, score.costs, score.fitness);
}

void run_search(const Spec& spec, const std::filesystem::path& folder, int threads,
                const py::object& model, const Measures& measures, const py::object& on_line) {
  const auto optimizee = optimizee_of(spec, model, measures);
  const auto evaluator = experiments::make_thread_evaluator(*optimizee, threads);
  const auto say = [&](const std::string& line) { with_gil([&] { on_line(line); }); };
  const auto show = [&](const experiments::Progress& now) {
    if (!now.searching || !now.generation_ended) return;
    with_gil([&] {
      if (now.replaying) {
        on_line(
            py::str("generation {} of {} is stored").format(now.generation + 1, now.generations));
        return;
      }
      const py::str best = now.best_fitness
                               ? py::str("best fitness {:.6g}").format(*now.best_fitness)
                               : py::str("no acceptable point yet");
      on_line(py::str("generation {} of {}: {}, about {:.0f} s left")
                  .format(now.generation + 1, now.generations, best, now.seconds_left.value_or(0)));
    });
  };
  std::atomic<bool> cancel = false;
  const auto result = interruptible(cancel, [&] {
    return experiments::run_campaign(
        spec, *evaluator,
        {.folder = folder, .cancel = &cancel, .on_progress = show, .on_note = say});
  });
  using Status = experiments::CampaignResult::Status;
  if (result.status == Status::failed) throw std::runtime_error(result.reason);
  if (result.status == Status::interrupted) throw experiments::Interrupted();
}

std::unique_ptr<experiments::Optimizee> stored_optimizee(const Spec& spec, py::handle model,
                                                         const Measures& measures) {
  if (!model.is_none() && spec.kind() != Spec::Kind::custom)
    throw experiments::BadInput("this campaign ran its spec's own model; leave `function` out");
  return optimizee_of(spec, model, measures);
}

void validate_folder(const std::filesystem::path& folder, int seeds,
                     const std::vector<std::tuple<std::string, double, double>>& ranges,
                     int threads, const py::object& model, const Measures& measures) {
  const results::StoreReader store(folder);
  const experiments::campaign::ValidationFiles files(folder);
  std::vector<experiments::VariedRange> vary;
  vary.reserve(ranges.size());
  for (const auto& [name, min, max] : ranges) vary.push_back({name, min, max});
  const Spec spec = experiments::stored_spec(store);
  const auto point = experiments::best_point(store);
  const auto optimizee = stored_optimizee(spec, model, measures);
  const auto evaluator = experiments::make_thread_evaluator(*optimizee, threads);
  std::atomic<bool> cancel = false;
  const auto rows = interruptible(
      cancel, [&] { return experiments::validate(spec, point, *evaluator, seeds, vary, &cancel); });
  files.write(point, rows, spec.engine());
}

void explore_folder(const std::filesystem::path& folder, std::optional<double> fitness,
                    std::optional<std::size_t> evaluations, int threads, const py::object& model,
                    const Measures& measures, const py::object& on_line) {
  const Spec spec = experiments::stored_spec(results::StoreReader(folder));
  const auto optimizee = stored_optimizee(spec, model, measures);
  const auto evaluator = experiments::make_thread_evaluator(*optimizee, threads);
  const auto say = [&](const std::string& line) { with_gil([&] { on_line(line); }); };
  const auto show = [&](const experiments::Progress& now) {
    if (now.searching && now.generation_ended)
      say("round " + std::to_string(now.generation + 1) + " of " + std::to_string(now.generations));
  };
  std::atomic<bool> cancel = false;
  interruptible(cancel, [&] {
    experiments::explore(spec, *evaluator, {folder, fitness, evaluations, &cancel, show, say});
  });
}

}  // namespace

void bind_runs(py::module_& module) {
  module.def("simulate", simulate_once);
  module.def("run", run_search);
  module.def("explore", explore_folder);
  module.def("validate", validate_folder);
}

}  // namespace espalier::python
