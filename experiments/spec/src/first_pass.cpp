// Checks a whole spec at its starting point, and keeps what holds for every point.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "espalier/optimizers/functions.hpp"
#include "named_files.hpp"
#include "scenario_reader.hpp"
#include "spec_data.hpp"

namespace espalier::experiments::reading {
namespace {

void report_duplicates(const Node& node, Findings& errors) {
  std::map<std::string_view, const Node*> first;
  for (const Node& child : node.children) {
    report_duplicates(child, errors);
    if (node.type != Node::Type::object) continue;
    if (const auto [earlier, fresh] = first.emplace(child.key, &child); !fresh) {
      errors.add_at_key(child,
                        fmt::format("duplicate key {}: {} here, and {} in line {}; keep one",
                                    in_quotes(child.key), child.shown(), earlier->second->shown(),
                                    earlier->second->key_place.line));
    }
  }
}

void read_heading(const Field& root, Spec::Data& data) {
  if (const auto format = root["format"].literal(); format && *format != 1) {
    root["format"].error(
        fmt::format("found {}, but this version of Espalier reads format 1; "
                    "write 1, or use a newer version",
                    *format));
    // A later format's keys would only add noise.
    if (*format > 1) throw BadInput(root.pass().errors.messages(data.source->file_name));
  }
  is_part<Scenario>(root);
  root["description"].text();
  root["$schema"].text();
  data.name = root["name"].name().value_or(data.name);
  const auto seed = root["seed"].whole(0, std::numeric_limits<std::uint64_t>::max());
  data.seed = data.overrides.seed.value_or(seed.value_or(1));
}

std::optional<Spec::Kind> read_spec_kind(const Field& root) {
  std::optional<Spec::Kind> kind;
  const Names keys{"network", "function", "command"};
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (kind) {
      root.refuse(keys[i], fmt::format("the spec has a {} too", keys[static_cast<int>(*kind)]));
    } else if (root[keys[i]]) {
      kind = static_cast<Spec::Kind>(i);
    }
  }
  for (const auto key : keys) {
    if (kind && !root[key]) root.withhold(key);
  }
  if (!kind) root["network"].error(R"(this key is missing; add it, or a "function" or "command")");
  return kind;
}

void read_engine(const Field& root, Spec::Data& data) {
  Source& source = *data.source;
  const auto written = read_choice(root["engine"], engine_key());
  const bool screening = data.keys.optimizer.screening;
  if (data.kind != Spec::Kind::network) {
    if (data.kind != Spec::Kind::custom) root.refuse("engine", "only a network has that");
    if (data.overrides.engine) throw BadInput("--engine needs a spec with a \"network\"");
    if (screening) root["optimizer"].refuse("screening", "only a network has a mean field");
    return;
  }
  source.engine = data.overrides.engine.value_or(static_cast<Engine>(written.value_or(0)));
  source.uses_mean_field = screening || source.engine == Engine::mean_field;
  const auto* method = optimizers::find_method(data.keys.optimizer.settings.method);
  if (screening && method != nullptr && method->sweeps) {
    root["optimizer"]["screening"].error(
        fmt::format("the method \"{}\" visits all of its points, so there is nothing to screen; "
                    "remove this key",
                    method->name));
  }
  if (screening && source.engine == Engine::mean_field) {
    // --engine is how one looks at a screened spec's mean field.
    if (!data.overrides.engine)
      root["optimizer"].refuse("screening", "the engine is the mean field already");
    data.keys.optimizer.screening = false;
  }
}

void read_function(const Field& field, Spec::Data& data) {
  if (!read_part(field, data.function)) return;
  field.either({"name"}, {"expression"});
  if (const Field expression = field["expression"]) {
    field.refuse("name", "the function has an expression");
    if (data.keys.search.empty()) {
      expression.number();
    } else if (!std::isfinite(expression.evaluate().value_or(0))) {
      expression.warn(expression.node().shown() + " is not finite at the starting point");
    }
    return;
  }
  const auto& variables = data.keys.variable_order;
  field.pass().used_variables.insert(variables.begin(), variables.end());
  const auto& functions = optimizers::functions();
  const Field name = field["name"];
  const auto chosen = name.required("\"rastrigin\"").choice("function", names_in(functions));
  if (!chosen) return;
  const auto& function = functions[*chosen];
  data.function.name = function.name;
  const bool too_few = variables.size() < function.min_dimension;
  if (too_few || (function.max_dimension > 0 && variables.size() > function.max_dimension)) {
    name.error(fmt::format("{} takes at {} {} variables, and the spec has {}; {} some",
                           function.name, too_few ? "least" : "most",
                           too_few ? function.min_dimension : function.max_dimension,
                           variables.size(), too_few ? "add" : "remove"));
  }
}

void read_command(const Field& root, Spec::Data& data) {
  const Field field = root["command"];
  if (!field.is(Node::Type::list) || field.node().children.empty()) {
    field.expected(R"(a list of arguments, such as ["python3", "model.py"]: there is no shell)");
    return;
  }
  data.command_folder = root["command_folder"].path().value_or(data.source->folder);
  if (std::error_code unknown; !std::filesystem::is_directory(data.command_folder, unknown)) {
    root["command_folder"].expected("a folder that exists");
  }
  for (const Field& item : field.items()) {
    const auto argument =
        item.is(Node::Type::number) ? item.node().text : item.text().value_or("-");
    if (argument.find('\0') != std::string::npos || (argument.empty() && data.command.empty())) {
      item.expected("a program's name or an argument");
    } else if (!argument.empty()) {
      hash_if_file(item, data.command_folder / argument);
    }
    data.command.push_back(argument);
  }
}

// Reading a large network again for each of very many steps would take too long. The rest are
// checked when they are due.
void check_changed_networks(const Scenario& scenario) {
  constexpr double kMostParts = 200'000;
  const auto& network = scenario.network;
  double parts = 0;
  for (const auto& step : scenario.protocol) {
    if (!step.network) continue;
    step.network();
    parts += 10.0 * network.populations.size() + network.inputs.size() + network.connections.size();
    if (parts > kMostParts) return;
  }
}

void check_test_tasks(const Spec::Data& data) {
  constexpr std::size_t kMostChecked = 20;
  const auto& tests = data.keys.tasks.test;
  for (std::size_t i = 0; i < std::min(tests.size(), kMostChecked); ++i) {
    Variables variables = tests[i];
    variables.insert(data.keys.variables.begin(), data.keys.variables.end());
    Pass pass{data.source, &variables};
    read_scenario(Field(pass));
    auto messages = pass.errors.messages(data.source->file_name);
    for (auto& message : messages) message += fmt::format(" (in tasks.test[{}])", i);
    if (!messages.empty()) throw BadInput(messages);
  }
}

void check_search(const Field& root, const Spec::Data& data) {
  try {
    optimizers::resolve(data.problem(), data.keys.optimizer.settings);
  } catch (const optimizers::SettingsError& fault) {
    (fault.key.empty() ? root["search"] : root["optimizer"][fault.key]).error(fault.what());
  }
}

void read_other_model(const Field& root, Spec::Data& data) {
  if (data.kind == Spec::Kind::function) read_function(root["function"], data);
  if (data.kind == Spec::Kind::command) read_command(root, data);
  data.combine = read_cost_scoring(root["fitness"], data.cost_names()).combine;
  if (data.kind == Spec::Kind::custom) return;
  const std::string_view reason = "only a network has that";
  for (const auto* key : {"duration_s", "record", "protocol", "examples", "snapshot"}) {
    root.refuse(key, reason);
  }
  for (const auto* key : {"max_rate_hz", "max_synapses"}) root["limits"].refuse(key, reason);
}

}  // namespace

void read_spec(Spec::Data& data) {
  Pass pass{data.source, &data.keys.variables, nullptr, true};
  const Field root(pass);
  const auto throw_errors = [&] {
    if (pass.errors.count() > 0) throw BadInput(pass.errors.messages(data.source->file_name));
  };
  if (!root.is(Node::Type::object)) root.expected("a spec, which is a JSON object: {...}");
  throw_errors();
  report_duplicates(root.node(), pass.errors);
  read_heading(root, data);
  const std::size_t errors_before = pass.errors.count();
  data.keys = read_campaign_keys(root, data.overrides);
  const bool search_is_sound = pass.errors.count() == errors_before && !data.keys.search.empty();
  if (Limits limits; read_part(root["limits"], limits)) data.timeout_s = limits.timeout_s;

  const auto kind = data.overrides.own_model ? Spec::Kind::custom : read_spec_kind(root);
  if (!kind) throw_errors();
  data.kind = kind.value_or(Spec::Kind::custom);
  read_engine(root, data);
  if (!root["command"]) root.refuse("command_folder", "there is no command");
  Scenario scenario;
  if (data.kind == Spec::Kind::network) {
    scenario = read_scenario(root);
    data.combine = scenario.scoring.combine;
    if (search_is_sound && scenario.scoring.objectives.empty() && pass.errors.count() == 0) {
      root["fitness"].error(
          "the search has nothing to score; give a population a \"target_hz\", "
          "or add objectives");
    }
  } else {
    read_other_model(root, data);
  }
  if (data.kind == Spec::Kind::network || data.kind == Spec::Kind::function) {
    check_variables_are_used(root, data.keys);
  }
  if (search_is_sound) check_search(root, data);
  throw_errors();

  try {
    check_changed_networks(scenario);
  } catch (const InvalidPoint& fault) {
    throw BadInput(fault.messages);
  }
  if (data.kind == Spec::Kind::network) check_test_tasks(data);
  data.warnings = pass.warnings.messages(data.source->file_name);
}

}  // namespace espalier::experiments::reading
