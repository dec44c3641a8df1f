#include "opening.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>

#include "campaign/kept_inputs.hpp"
#include "espalier/experiments/stored_campaign.hpp"
#include "spec/canonical.hpp"
#include "spec/text.hpp"
#include "summary.hpp"

namespace espalier::experiments::campaign {
namespace {

void give_note(const CampaignOptions& options, const std::string& text) {
  if (options.on_note) options.on_note(text);
}

results::StoreWaiting waiting_for(const CampaignOptions& options) {
  return {options.cancel, options.on_note};
}

int as_count(std::size_t count) { return static_cast<int>(std::min<std::size_t>(count, INT_MAX)); }

double start_of(const optimizers::Variable& variable, const Spec& spec) {
  const auto written = spec.variables().find(variable.name);
  return written != spec.variables().end() ? written->second : variable.start.value_or(0);
}

std::string model_name(Spec::Kind kind) {
  if (kind == Spec::Kind::network) return "network";
  if (kind == Spec::Kind::function) return "function";
  return kind == Spec::Kind::command ? "command" : "custom";
}

/// Variables are matched by name. Those that the other campaign did not search keep their start.
std::vector<NamedNumbers> warm_points(const Spec& spec, const CampaignOptions& options) {
  auto wanted = spec.optimizer().warm_start;
  if (options.warm_start) {
    wanted = wanted.value_or(WarmStart{});
    wanted->from = *options.warm_start;
  }
  if (!wanted) return {};
  const results::StoreReader other(wanted->from);
  std::vector<NamedNumbers> points;
  bool shared = false;
  for (const auto& leader : best_points(other, wanted->individuals)) {
    auto& point = points.emplace_back();
    for (const auto& variable : spec.search()) {
      const auto value = results::find_number(leader, variable.name);
      shared = shared || value.has_value();
      point.emplace_back(variable.name, value.value_or(start_of(variable, spec)));
    }
  }
  if (!shared) {
    throw BadInput(fmt::format(
        "warm start: {} {}; name another campaign", wanted->from.string(),
        points.empty() ? "has no individual that ended ok" : "searched none of these variables"));
  }
  return points;
}

results::Store new_store(const Spec& spec, const results::FolderLock& lock,
                         const CampaignOptions& options) {
  results::CampaignInfo info;
  info.warm_start = warm_points(spec, options);
  const auto problem = problem_of(spec, info.warm_start);
  const auto plan = optimizers::resolve(problem, spec.optimizer().settings);
  info.name = spec.name();
  info.spec = spec.to_json({.folder = spec.folder(), .campaign_keys = true});
  info.identity = spec.canonical();
  info.spec_folder = spec.folder().string();
  for (const auto& file : spec.files()) info.files.push_back({file.name, file.hash});
  if (const auto copies = keep_inputs(spec, lock.folder()); !copies.empty()) {
    info.portable_spec = spec.to_json({.campaign_keys = true, .moved_files = copies});
  }
  info.build = build_description();
  info.model = model_name(spec.kind());
  info.method = plan.settings.method;
  info.pareto = problem.pareto;
  info.seed = spec.seed();
  info.population = as_count(plan.settings.population.value_or(1));
  info.first_generations = as_count(plan.settings.generations.value_or(1));
  for (const auto& variable : spec.search()) {
    info.searched.push_back({variable.name, variable.min, variable.max, start_of(variable, spec),
                             variable.scale == optimizers::Scale::log, variable.integer});
  }
  for (const auto& range : spec.tasks().vary) info.task_variables.push_back(range.name);

  if (!plan.reason.empty()) give_note(options, plan.reason);
  if (!info.warm_start.empty()) {
    give_note(options, fmt::format("Starting from the {} best points of another campaign.",
                                   info.warm_start.size()));
  }
  return {lock, info, waiting_for(options)};
}

/// Such a campaign holds nothing to keep, and its cause may since have been fixed.
bool failed_throughout(const results::Store& store) {
  const auto state = store.state();
  if (state.finished || !summary_says_failed(state.summary)) {
    return false;
  }
  const auto rows = store.evaluations();
  return std::none_of(rows.begin(), rows.end(), [](const auto& row) { return row.ok(); });
}

void check_unchanged(const Spec& spec, const results::Store& store,
                     const std::filesystem::path& folder) {
  auto changes = reading::changes_since(spec, store.info().identity, store.info().spec);
  if (changes.empty()) changes = changed_files(spec, store.info());
  if (changes.empty()) return;
  std::vector<std::string> lines{fmt::format(
      "{} holds a campaign with a different spec, which has changed in:", folder.string())};
  for (const auto& change : changes) lines.push_back("  " + change);
  lines.push_back(fmt::format(
      "Undo that to resume, or choose another folder with --out. Add `--warm-start {}` to begin "
      "there from this campaign's best.",
      folder.string()));
  throw BadInput(std::move(lines));
}

void set_generations(const Spec& spec, results::Store& store, const CampaignOptions& options) {
  const auto state = store.state();
  const auto written = spec.optimizer().settings.generations;
  // A spec that still has its first budget does not undo an extension.
  const bool asked = written && (spec.overrides().generations ||
                                 as_count(*written) != store.info().first_generations);
  const auto unfinished = store.evaluations(results::Phase::search, state.generations_done);
  const int begun = unfinished.empty() ? state.generations_done : unfinished.back().generation + 1;
  const int wanted = asked ? as_count(*written) : state.generations;
  const int generations = std::max(wanted, begun);
  if (wanted < begun) {
    give_note(options,
              fmt::format("The campaign already has {} generations, and keeps them all.", begun));
  }
  const bool screened = summary_says_screened(state.summary);
  if (generations != state.generations || (screened && written)) {
    store.reopen(generations);
  } else if (state.finished) {
    give_note(options, fmt::format("The campaign is already finished. To extend it, give "
                                   "--generations with more than {}.",
                                   screened ? state.generations_done : generations));
    return;
  }
  give_note(options, fmt::format("Resuming with {}: {} of {} generations are done.",
                                 reading::counted(store.count(), "stored evaluation"),
                                 state.generations_done, generations));
}

}  // namespace

optimizers::Problem problem_of(const Spec& spec, const std::vector<NamedNumbers>& warm_start) {
  auto problem = spec.problem();
  for (const auto& named : warm_start) {
    auto& point = problem.warm_start.emplace_back();
    for (const auto& entry : named) point.push_back(entry.second);
  }
  return problem;
}

void check_can_begin(const Spec& spec, const CampaignOptions& options) {
  if (spec.search().empty()) {
    throw BadInput(
        R"(the spec has no `search`, so there is nothing to optimize. Add one, such as "search": )"
        R"({"x": {"min": 0, "max": 1}}, or use `espalier simulate`)");
  }
  if (results::holds_campaign(options.folder)) return;
  std::error_code ignored;
  if (exists(options.folder, ignored) && !is_directory(options.folder, ignored)) {
    throw BadInput(fmt::format("--out: {} is a file; name a folder", options.folder.string()));
  }
  for (const char* name :
       {"summary.json", "evaluations.csv", "best.json", "pareto.csv", "report.html", "trace.csv",
        "robustness.csv", "screening.csv", "best", "test"}) {
    if (exists(symlink_status(options.folder / name, ignored))) {
      throw BadInput(fmt::format(
          "{} already holds {}, but no campaign that made it. Nothing was overwritten; choose "
          "another folder with --out",
          options.folder.string(), name));
    }
  }
  // Found out now, a wrong warm start leaves no empty folder behind.
  warm_points(spec, options);
}

results::Store open_store(const Spec& spec, const results::FolderLock& lock,
                          const CampaignOptions& options) {
  if (results::holds_campaign(lock.folder())) {
    results::Store store(lock, waiting_for(options));
    if (!failed_throughout(store)) {
      check_unchanged(spec, store, lock.folder());
      if (store.info().build != build_description()) {
        give_note(options, fmt::format("The campaign was begun by {}, and this is {}. Results may "
                                       "differ.",
                                       store.info().build, build_description()));
      }
      set_generations(spec, store, options);
      return store;
    }
    give_note(options, "No evaluation of the earlier attempt was ok: starting again.");
  }
  return new_store(spec, lock, options);
}

std::unique_ptr<optimizers::Optimizer> first_optimizer(
    const Spec& spec, const results::CampaignInfo& info,
    const std::vector<NamedNumbers>& warm_start) {
  auto settings = spec.optimizer().settings;
  settings.generations = info.first_generations;
  settings.population = info.population;
  settings.method = info.method;  // With the defaults filled in, `auto` could pick another.
  const auto* method = optimizers::find_method(info.method);
  if (method && spec.optimizer().racing) {
    settings.keys.insert(method->racing_keys.begin(), method->racing_keys.end());
  }
  return optimizers::make_optimizer(problem_of(spec, warm_start), settings);
}

}  // namespace espalier::experiments::campaign
