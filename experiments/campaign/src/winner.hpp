// The end of a campaign: the leading candidates meet on fresh seeds, so that a lucky draw does not
// win, and the winner is then measured on yet others.
#pragma once

#include "search.hpp"

namespace espalier::experiments::campaign {

struct Winner {
  NamedNumbers variables;
  std::optional<Individual> individual;  ///< Unset for the optimizer's recommendation.
  double fitness = 0;
  std::vector<Evaluation> validation, start, tests;
  std::optional<Evaluation> own_run;  ///< For a network: the run in best/.
};

/// Some individual of `found` must be ok.
Winner choose_winner(const Session& session, const SearchResult& found);

std::size_t expected_final_evaluations(const Session& session);

NamedNumbers starting_point(const results::CampaignInfo& info);

/// Inside the campaign's folder.
std::filesystem::path test_folder(int test);

}  // namespace espalier::experiments::campaign
