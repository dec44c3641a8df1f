// Format 2 keeps a count of its rows and a checksum of its summary. Format 1 has neither, so there
// the summary and the rows must bear each other out.
#include "store/store_check.hpp"

#include <SQLiteCpp/Statement.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace espalier::results {
namespace {

using CheckedJson = nlohmann::json;

/// `found` may have further keys. Sums may differ by their rounding.
void expect_in_summary(const CheckedJson& found, const CheckedJson& wanted,
                       const std::string& key) {
  // A spread of huge penalties overflows, and JSON has null for that.
  if (wanted.is_number_float() && !std::isfinite(wanted.get<double>())) return;
  if (wanted.is_object() && found.is_object()) {
    for (const auto& item : wanted.items()) {
      expect_in_summary(found.value(item.key(), CheckedJson()), item.value(),
                        (key.empty() ? "" : key + '.') + item.key());
    }
  } else if (wanted.is_array() && found.is_array() && wanted.size() == found.size()) {
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      expect_in_summary(found[i], wanted[i], fmt::format("{}[{}]", key, i));
    }
  } else if (wanted.is_number_float() && found.is_number()
                 ? std::abs(found.get<double>() - wanted.get<double>()) >
                       1e-9 * std::abs(wanted.get<double>())
                 : found != wanted) {
    throw std::runtime_error(
        fmt::format("`{}` is {:.60} in its summary, but {:.60} by the rest of the store: a row was "
                    "lost, or the summary altered",
                    key, found.dump(-1, ' ', true), wanted.dump(-1, ' ', true)));
  }
}

void put_numbers(CheckedJson& entry, const char* key, const NamedNumbers& numbers) {
  for (const auto& [name, value] : numbers) entry[key][name] = value;
}

template <class Outcome>
void put_outcome(CheckedJson& entry, const Outcome& outcome) {
  put_numbers(entry, "costs", outcome.costs);
  if (outcome.rates_hz.empty()) return;
  put_numbers(entry, "rates_hz", outcome.rates_hz);
  put_numbers(entry, "targets_hz", outcome.targets_hz);
}

/// The point and its `validated`, from its runs on fresh seeds.
CheckedJson implied_point(std::vector<Evaluation> rows, const CampaignInfo& info) {
  CheckedJson point{{"variables", CheckedJson::object()}};
  for (const auto& all : individuals_of(rows, info.searched.size())) {
    for (const auto& [name, value] : all.variables) {
      const auto& of_task = info.task_variables;
      if (std::count(of_task.begin(), of_task.end(), name) == 0) point["variables"][name] = value;
    }
  }
  auto& validated = point["validated"];
  validated["failed"] = std::erase_if(rows, [](const auto& row) { return !row.fitness; });
  validated["runs"] = rows.size();
  for (const auto& means : individuals_of(rows, 0)) {
    put_outcome(validated, means);
    // As format 1 summed them: a mean or a spread near 0 is mostly rounding.
    const double origin = rows.front().fitness.value_or(0), runs = means.runs;
    double sum = 0, squares = 0;
    for (const auto& row : rows) sum += row.fitness.value_or(0) - origin;
    const double mean = origin + sum / runs;
    for (const auto& row : rows) {
      squares += (row.fitness.value_or(0) - mean) * (row.fitness.value_or(0) - mean);
    }
    validated["mean"] = mean;
    validated["sd"] = runs > 1 ? std::sqrt(squares / (runs - 1)) : 0.0;
  }
  return point;
}

CheckedJson implied_best(SQLite::Database& database, const CampaignInfo& info,
                         const CheckedJson& claimed) {
  auto best = implied_point(select_evaluations(database, Phase::validation), info);
  best["test"] = CheckedJson::array();
  for (const auto& row : select_evaluations(database, Phase::test)) {
    CheckedJson test{{"seed", row.seed}, {"status", row.status}};
    if (row.fitness) test["fitness"] = *row.fitness;
    put_outcome(test, row);
    best["test"].push_back(test);
  }
  // The optimizer's own estimate has no row in the search, and got its fitness in the selection.
  const bool searched = claimed.contains("generation");
  const int generation = claimed.value("generation", 0);
  auto rows = select_evaluations(database, searched ? Phase::search : Phase::selection, generation,
                                 generation + 1);
  std::erase_if(rows, [&](const Evaluation& row) {
    const auto differs = [&](const auto& variable) {
      return best["variables"].value(variable.first, variable.second) != variable.second;
    };
    return !row.ok() || (searched && row.individual != claimed.value("individual", -1)) ||
           std::any_of(row.variables.begin(), row.variables.end(), differs);
  });
  best["source"] = searched ? "individual" : "recommendation";
  if (searched || !rows.empty()) best["fitness"] = nullptr;
  for (const auto& own : individuals_of(rows, 0)) best["fitness"] = own.fitness.value_or(0);
  return best;
}

CheckedJson implied_totals(SQLite::Database& database) {
  SQLite::Statement sums(database,
                         "SELECT phase = 'search', status, count(*), total(simulated_s) "
                         "FROM evaluations GROUP BY 1, 2");
  std::int64_t searching = 0, closing = 0;
  double searching_s = 0, closing_s = 0;
  CheckedJson totals;
  while (sums.executeStep()) {
    const bool search = sums.getColumn(0).getInt() != 0;
    (search ? searching : closing) += sums.getColumn(2).getInt64();
    (search ? searching_s : closing_s) += sums.getColumn(3).getDouble();
    if (search) totals["statuses"][sums.getColumn(1).getString()] = sums.getColumn(2).getInt64();
  }
  totals.update({{"evaluations", searching},
                 {"final_evaluations", closing},
                 {"simulated_s", searching_s},
                 {"final_simulated_s", closing_s}});
  return totals;
}

/// In a complete generation, individuals and tasks count up from 0. A row lost from the end of
/// a count leaves no gap: a resumed campaign misses it when it asks for it.
void check_no_gap(SQLite::Database& database, int generations_done) {
  SQLite::Statement places(database,
                           "SELECT generation, individual, task FROM evaluations WHERE phase = "
                           "'search' AND generation < ? ORDER BY generation, individual, task");
  places.bind(1, generations_done);
  int generation = -1, individual = 0, task = 0;
  while (places.executeStep()) {
    const int g = places.getColumn(0), i = places.getColumn(1), t = places.getColumn(2);
    const bool follows = g != generation   ? g == generation + 1 && i == 0 && t == 0
                         : i != individual ? i == individual + 1 && t == 0
                                           : t == task + 1;
    if (!follows) {
      throw std::runtime_error(fmt::format(
          "an evaluation is missing before generation {}, individual {}, task {}", g, i, t));
    }
    generation = g, individual = i, task = t;
  }
}

void check_first_format(SQLite::Database& database, const CampaignInfo& info,
                        const CampaignState& state) {
  check_no_gap(database, state.generations_done);
  if (state.summary.empty() && !state.finished) return;
  const auto summary = CheckedJson::parse(state.summary, nullptr, false);
  if (!summary.is_object()) throw std::runtime_error("its summary is no JSON object");
  expect_in_summary(summary,
                    {{"format", 1},
                     {"name", info.name},
                     {"method", info.method},
                     {"seed", info.seed},
                     {"population", info.population}},
                    "");
  const auto totals = implied_totals(database);
  if (!state.finished) {
    // The summary is that of an interruption, and the campaign may have gone on since.
    for (const char* key : {"evaluations", "final_evaluations"}) {
      if (summary.at(key) > totals.at(key)) expect_in_summary(summary.at(key), totals.at(key), key);
    }
    return;
  }
  expect_in_summary(summary, totals, "");
  expect_in_summary(summary,
                    {{"status", "ok"},
                     {"generations", state.generations_done},
                     {"best", implied_best(database, info, summary.at("best"))},
                     {"start", implied_point(select_evaluations(database, Phase::start), info)}},
                    "");
}

std::int64_t summary_checksum(bool finished, const std::string& summary) {
  return checksum_of(fmt::format("{:d} {}", finished, summary));
}

}  // namespace

void check_whole(SQLite::Database& database, const CampaignInfo& info) {
  const CampaignState state = select_state(database);
  if (format_of(database) < 2) return check_first_format(database, info, state);
  SQLite::Statement checks(
      database, "SELECT evaluations, summary, (SELECT count(*) FROM evaluations) FROM checks");
  if (!checks.executeStep()) throw std::runtime_error("its table `checks` is empty");
  const auto written = checks.getColumn(0).getInt64(), held = checks.getColumn(2).getInt64();
  if (held != written) check_no_gap(database, state.generations_done);
  // What an unfinished campaign lacks after its last complete generation is run again.
  if (held != written && state.finished) {
    throw std::runtime_error(
        fmt::format("it holds {} evaluations, but {} were written to it", held, written));
  }
  const auto checksum = checks.getColumn(1).getInt64();
  if (checksum != summary_checksum(true, state.summary) &&
      checksum != summary_checksum(state.finished, state.summary)) {
    throw std::runtime_error("its summary does not match its checksum");
  }
}

void note_whole(SQLite::Database& database) {
  const CampaignState state = select_state(database);
  database.exec(fmt::format(
      "UPDATE checks SET summary = {}, evaluations = (SELECT count(*) FROM evaluations)",
      summary_checksum(state.finished, state.summary)));
}

}  // namespace espalier::results
