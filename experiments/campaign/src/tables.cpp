#include "tables.hpp"

#include <algorithm>
#include <cmath>

#include "espalier/optimizers/pareto.hpp"
#include "espalier/results/csv.hpp"

namespace espalier::experiments::campaign {
namespace {

/// Columns come in the order in which their names first appear.
void gather_names(std::vector<std::string>& names, const NamedNumbers& numbers) {
  for (const auto& entry : numbers) {
    if (std::find(names.begin(), names.end(), entry.first) == names.end()) {
      names.push_back(entry.first);
    }
  }
}

void write_name_cells(results::CsvWriter& csv, const std::string& prefix,
                      const std::vector<std::string>& names) {
  for (const auto& name : names) csv.text(prefix + name);
}

void write_number_cells(results::CsvWriter& csv, const std::vector<std::string>& names,
                        const NamedNumbers& numbers) {
  for (const auto& name : names) csv.number(results::find_number(numbers, name).value_or(NAN));
}

}  // namespace

void write_evaluations(const std::filesystem::path& file, const Evaluations& evaluations,
                       Phase phase) {
  std::vector<std::string> variables, costs, measures, populations;
  for (const auto& row : evaluations) {
    if (row.phase != phase) continue;
    gather_names(variables, row.variables);
    gather_names(costs, row.costs);
    gather_names(measures, row.measures);
    if (phase != Phase::search) gather_names(populations, row.spike_rates_hz);
  }
  results::CsvWriter csv(file, results::OutputFile::Mode::atomic);
  csv.cell(kEvaluationsHeading);
  write_name_cells(csv, "variables.", variables);
  write_name_cells(csv, "costs.", costs);
  write_name_cells(csv, "measures.", measures);
  write_name_cells(csv, "spike_rate_hz.", populations);
  if (!populations.empty()) csv.cell("stability");
  csv.end_row();
  for (const auto& row : evaluations) {
    if (row.phase != phase) continue;
    csv.integer(row.generation).integer(row.individual).integer(row.task).integer(row.seed);
    csv.text(row.status).number(row.fitness.value_or(NAN));
    write_number_cells(csv, variables, row.variables);
    write_number_cells(csv, costs, row.costs);
    write_number_cells(csv, measures, row.measures);
    write_number_cells(csv, populations, row.spike_rates_hz);
    if (!populations.empty()) csv.text(row.diagnosis.verdict);
    csv.end_row();
  }
  csv.close();
}

Front front_of(std::span<const Individual> individuals) {
  Front front;
  std::vector<const Individual*> entered;
  std::vector<optimizers::Costs> costs;
  for (const auto& individual : individuals) {
    if (!individual.fitness) continue;
    if (front.cost_names.empty()) gather_names(front.cost_names, individual.costs);
    optimizers::Costs own;
    for (const auto& name : front.cost_names) {
      if (const auto cost = results::find_number(individual.costs, name)) own.push_back(*cost);
    }
    if (own.size() < front.cost_names.size()) continue;
    entered.push_back(&individual);
    costs.push_back(std::move(own));
  }
  for (const std::size_t i : optimizers::pareto_front(costs)) {
    if (!front.costs.empty() && front.costs.back() == costs[i] &&
        front.individuals.back().variables == entered[i]->variables) {
      continue;
    }
    front.individuals.push_back(*entered[i]);
    front.costs.push_back(costs[i]);
  }
  return front;
}

void write_front(const std::filesystem::path& file, const Front& front) {
  std::vector<std::string> variables, measures;
  for (const auto& member : front.individuals) gather_names(measures, member.measures);
  if (!front.individuals.empty()) gather_names(variables, front.individuals.front().variables);
  results::CsvWriter csv(file, results::OutputFile::Mode::atomic);
  csv.cell("generation,individual,fitness");
  write_name_cells(csv, "variables.", variables);
  write_name_cells(csv, "costs.", front.cost_names);
  write_name_cells(csv, "measures.", measures);
  csv.end_row();
  for (const auto& member : front.individuals) {
    csv.integer(member.generation).integer(member.individual).number(member.fitness.value_or(NAN));
    write_number_cells(csv, variables, member.variables);
    write_number_cells(csv, front.cost_names, member.costs);
    write_number_cells(csv, measures, member.measures);
    csv.end_row();
  }
  csv.close();
}

std::vector<Individual> individuals_in(const Evaluations& evaluations,
                                       const results::CampaignInfo& info) {
  std::vector<Evaluation> rows;
  for (const auto& row : evaluations) {
    if (row.phase == Phase::search) rows.push_back(row);
  }
  return results::individuals_of(rows, info.searched.size());
}

}  // namespace espalier::experiments::campaign
