// A campaign's CSV files.
#pragma once

#include "evaluation_cache.hpp"

namespace espalier::experiments::campaign {

/// The columns that every such file begins with.
inline constexpr std::string_view kEvaluationsHeading =
    "generation,individual,task,seed,status,fitness";

/// In the form of evaluations.csv, with the rows of one phase. After the search, a network's rows
/// end with its rates and its stability verdict.
void write_evaluations(const std::filesystem::path& file, const Evaluations& evaluations,
                       Phase phase = Phase::search);

struct Front {
  std::vector<std::string> cost_names;
  std::vector<Individual> individuals;  ///< In the order of their costs.
  std::vector<std::vector<double>> costs;
};

/// The individuals that no other dominates.
Front front_of(std::span<const Individual> individuals);
void write_front(const std::filesystem::path& file, const Front& front);

/// The search's, also of a generation that is not complete.
std::vector<Individual> individuals_in(const Evaluations& evaluations,
                                       const results::CampaignInfo& info);

}  // namespace espalier::experiments::campaign
