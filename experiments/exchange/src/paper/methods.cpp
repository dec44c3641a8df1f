#include <fmt/format.h>

#include <fstream>

#include "campaign/kept_inputs.hpp"
#include "espalier/experiments/simulate.hpp"
#include "espalier/experiments/stored_campaign.hpp"
#include "espalier/results/output_file.hpp"
#include "exchange/paper.hpp"
#include "paper/model_tables.hpp"
#include "run/output_folder.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::exporting {
namespace {

using SearchJson = nlohmann::ordered_json;

PaperTable search_table(const Spec& spec, const results::StoreReader& store) {
  const auto& info = store.info();
  const auto written = SearchJson::parse(spec.to_json({.campaign_keys = true}));
  auto settings = spec.optimizer().settings;
  settings.method = info.method;
  settings.population = info.population;
  settings.generations = info.first_generations;
  SearchJson keys = SearchJson::object();
  for (const auto& [name, value] : optimizers::resolve(spec.problem(), settings).settings.keys)
    std::visit([&, &name = name](const auto& own) { keys[name] = own; }, value);

  PaperTable table{"Search", {"part", "description"}};
  const auto add = [&](std::string part, std::string text) {
    table.rows.push_back({std::move(part), std::move(text)});
  };
  add("software", info.build);
  add("method", keys.empty() ? info.method : fmt::format("{}: {}", info.method, in_words(keys)));
  add("budget",
      fmt::format("{} of {}, each on {} of the tasks: {}. The seed is {}",
                  reading::counted(store.state().generations_done, "generation"),
                  reading::counted(info.population, "individual"), spec.tasks().per_individual,
                  reading::counted(store.count(), "evaluation"), info.seed));
  for (const char* key : {"racing", "screening", "stop", "warm_start"})
    if (const auto own = written.value("optimizer", SearchJson::object()); own.contains(key))
      add(key, in_words(own[key]));
  for (const char* key : {"function", "command", "tasks"})
    if (written.contains(key)) add(key, in_words(written[key]));
  add("costs combined by", written.value("fitness", SearchJson::object()).value("combine", "sum"));
  for (const auto& [cost, min, max] : spec.constraints())
    add("constraint", fmt::format("{}{}{}", min ? fmt::format("{} <= ", *min) : "", cost,
                                  max ? fmt::format(" <= {}", *max) : ""));
  const auto best = SearchJson::parse(store.state().summary).value("best", SearchJson::object());
  const auto validated = best.value("validated", SearchJson::object());
  for (const char* key :
       {"runs", "failed", "mean", "sd", "feasible_runs", "costs", "spike_rates_hz", "verdicts"}) {
    const bool of_fitness = std::string_view(key) == "mean" || std::string_view(key) == "sd";
    if (validated.contains(key))
      add(fmt::format("the winner on fresh seeds: {}{}", key, of_fitness ? " of the fitness" : ""),
          in_words(validated[key]));
  }
  return table;
}

PaperTable variables_table(const Spec& spec, const Variables& winner) {
  PaperTable table{"Searched variables", {"name", "winner", "searched over"}};
  const auto search = SearchJson::parse(spec.to_json({.campaign_keys = true})).at("search");
  for (const auto& variable : spec.search())
    table.rows.push_back(
        {variable.name, in_words(winner.at(variable.name)), in_words(search.at(variable.name))});
  return table;
}

}  // namespace

ExportResult export_methods(const std::filesystem::path& run_folder,
                            const std::filesystem::path& out) {
  std::vector<PaperTable> tables;
  std::string name;
  if (results::holds_campaign(run_folder)) {
    const results::StoreReader store(run_folder);
    if (!store.state().finished)
      throw BadInput(fmt::format("the campaign in {} has no winner yet; run it to its end",
                                 run_folder.string()));
    const Spec spec = stored_spec(store);
    const auto point = best_point(store);
    const Variables winner(point.begin(), point.end());
    name = spec.name();
    if (spec.kind() == Spec::Kind::network) tables = model_tables(spec, winner);
    tables.push_back(search_table(spec, store));
    tables.push_back(variables_table(spec, winner));
  } else {
    const auto spec = exists(run_folder / simulating::kSummaryFile)
                          ? std::optional(campaign::load_spec_as_run(run_folder))
                          : std::nullopt;
    if (!spec || spec->kind() != Spec::Kind::network)
      throw BadInput(
          fmt::format("{} holds no campaign and no simulation of a network; give the folder that "
                      "`espalier simulate` or `espalier run` wrote",
                      run_folder.string()));
    name = spec->name();
    tables = model_tables(*spec, {});
    const auto summary =
        SearchJson::parse(std::ifstream(run_folder / simulating::kSummaryFile), nullptr, false);
    if (summary.contains("status") && summary["status"] != "ok")
      tables[0].rows.push_back(
          {"Ended early", fmt::format("{} at {} s. {}", in_words(summary["status"]),
                                      in_words(summary.value("time_s", SearchJson())),
                                      summary.value("reason", ""))});
  }
  simulating::OutputFolder folder(out, "export");
  const simulating::FileNames names = {"methods.md", "methods.tex"};
  folder.check_free(names, {});
  folder.take_over(names, {});
  results::write_atomically(folder / "methods.md", as_markdown(name, tables));
  results::write_atomically(folder / "methods.tex", as_latex(name, tables));
  return {folder.path(), folder / "methods.md", {}};
}

}  // namespace espalier::experiments::exporting
