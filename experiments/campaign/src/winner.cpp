#include "winner.hpp"

#include <algorithm>

#include "seeded_tasks.hpp"

namespace espalier::experiments::campaign {
namespace {

struct FinalEffort {
  std::size_t leaders = 0;
  int runs = 0;
};

/// About a tenth of a long search, and no less than a spread can be told from.
FinalEffort final_effort(const Spec& spec, std::size_t evaluations) {
  const bool cheap = spec.kind() == Spec::Kind::function;
  const std::size_t usual_runs =
      cheap && spec.problem().noisy ? 40 : std::clamp<std::size_t>(evaluations / 50, 5, 10);
  return {cheap ? 10 : std::clamp<std::size_t>(evaluations / 40, 3, 8),
          static_cast<int>(spec.optimizer().validation_runs.value_or(usual_runs))};
}

struct Candidate {
  int place = 0;
  NamedNumbers variables;
  std::optional<Individual> individual;
  int ok = 0, failures = 0;
  double sum = 0;

  double mean() const { return sum / std::max(ok, 1); }
};

std::vector<Candidate> candidates_of(const SearchResult& found, std::size_t count) {
  std::vector<Candidate> candidates;
  const auto add = [&](const NamedNumbers& variables, const std::optional<Individual>& individual) {
    const auto same = [&](const Candidate& other) { return other.variables == variables; };
    if (std::any_of(candidates.begin(), candidates.end(), same)) return;
    candidates.push_back({static_cast<int>(candidates.size()), variables, individual});
  };
  for (const auto& leader : leaders(found.individuals, count)) add(leader.variables, leader);
  // The last generation knows most, but may have met a hard task.
  const auto last = std::find_if(
      found.individuals.begin(), found.individuals.end(),
      [&](const auto& each) { return each.generation == found.individuals.back().generation; });
  for (const auto& leader : leaders({last, found.individuals.end()}, 1)) {
    add(leader.variables, leader);
  }
  if (found.recommendation) add(*found.recommendation, std::nullopt);
  return candidates;
}

Request fresh_request(const Spec& spec, Phase phase, int individual, int run,
                      const NamedNumbers& point) {
  const SeededTask drawn = fresh_task(spec.seed(), spec.tasks().vary,
                                      phase == Phase::selection ? "selection" : "validation", run);
  return {{.phase = phase,
           .individual = individual,
           .task = run,
           .seed = drawn.seed,
           .variables = joined(point, drawn.task)}};
}

/// Scores each on runs [from, to), and sorts them: the fewest failures first, then the best mean.
void compare_candidates(const Session& session, std::vector<Candidate>& candidates, int from,
                        int to) {
  std::vector<Request> requests;
  for (const auto& candidate : candidates) {
    for (int run = from; run < to; ++run) {
      requests.push_back(
          fresh_request(session.spec, Phase::selection, candidate.place, run, candidate.variables));
    }
  }
  const auto rows = session.cache.obtain(requests);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    auto& candidate = candidates[i / (to - from)];
    ++(rows[i].ok() ? candidate.ok : candidate.failures);
    candidate.sum += rows[i].fitness.value_or(0);
  }
  std::stable_sort(candidates.begin(), candidates.end(), [](const auto& a, const auto& b) {
    return a.failures != b.failures ? a.failures < b.failures : a.mean() > b.mean();
  });
}

std::vector<Request> measurements_of(const Session& session, const NamedNumbers& point, int runs) {
  const Spec& spec = session.spec;
  const bool network = spec.kind() == Spec::Kind::network;
  std::vector<Request> requests;
  if (network) {
    requests.push_back({.asked = {.phase = Phase::best, .seed = spec.seed(), .variables = point},
                        .folder = session.folder / "best"});
  }
  int test = 0;
  for (const auto& task : spec.tasks().test) {
    requests.push_back({.asked = {.phase = Phase::test,
                                  .individual = test,
                                  .seed = fresh_task(spec.seed(), {}, "test", test).seed,
                                  .variables = joined(point, {task.begin(), task.end()})},
                        .folder = network ? session.folder / test_folder(test) : ""});
    ++test;
  }
  // The starting point goes first: it is often the slower, and the last to end holds up the rest.
  for (int run = 0; run < runs; ++run) {
    requests.push_back(fresh_request(spec, Phase::start, 0, run, starting_point(session.info)));
  }
  for (int run = 0; run < runs; ++run) {
    requests.push_back(fresh_request(spec, Phase::validation, 0, run, point));
  }
  return requests;
}

}  // namespace

Winner choose_winner(const Session& session, const SearchResult& found) {
  const auto effort = final_effort(session.spec, found.evaluations);
  const int runs = effort.runs, half = (runs + 1) / 2;
  auto candidates = candidates_of(found, effort.leaders);
  const std::size_t finalists = (candidates.size() + 1) / 2;
  const std::size_t measurements = 2 * runs + session.spec.tasks().test.size();

  session.progress.begin_final_stage(finalists * (runs - half) + measurements);
  if (candidates.size() > 1) compare_candidates(session, candidates, 0, half);
  candidates.resize(finalists);
  session.progress.begin_final_stage(measurements);
  if (candidates.size() > 1) compare_candidates(session, candidates, half, runs);

  const Candidate& first = candidates.front();
  Winner winner{first.variables, first.individual,
                first.individual ? first.individual->fitness.value_or(0) : first.mean()};
  session.progress.begin_final_stage(0);
  for (auto& row : session.cache.obtain(measurements_of(session, winner.variables, runs))) {
    if (row.phase == Phase::best) {
      winner.own_run = std::move(row);
      continue;
    }
    auto& rows = row.phase == Phase::validation ? winner.validation
                 : row.phase == Phase::start    ? winner.start
                                                : winner.tests;
    rows.push_back(std::move(row));
  }
  return winner;
}

std::size_t expected_final_evaluations(const Session& session) {
  const auto& tasks = session.spec.tasks();
  const auto effort = final_effort(
      session.spec, tasks.per_individual * session.info.population * session.generations);
  return (effort.leaders + 2) * effort.runs * 3 / 4 + 2 * effort.runs + tasks.test.size();
}

NamedNumbers starting_point(const results::CampaignInfo& info) {
  NamedNumbers point;
  for (const auto& variable : info.searched) point.emplace_back(variable.name, variable.start);
  return point;
}

std::filesystem::path test_folder(int test) { return "test/" + std::to_string(test); }

}  // namespace espalier::experiments::campaign
