// Makes a campaign's store, or opens it if it belongs to this spec.
#pragma once

#include "espalier/experiments/campaign.hpp"
#include "espalier/results/store.hpp"

namespace espalier::experiments::campaign {

/// Throws BadInput if the spec has nothing to search, or the folder holds another's results.
void check_can_begin(const Spec& spec, const CampaignOptions& options);

/// The state's `generations` is what this run should reach.
results::Store open_store(const Spec& spec, const results::FolderLock& lock,
                          const CampaignOptions& options);

/// The search, beginning from these points.
optimizers::Problem problem_of(const Spec& spec, const std::vector<NamedNumbers>& warm_start);

/// The optimizer as it was when the campaign began, or when screening handed it `warm_start`.
std::unique_ptr<optimizers::Optimizer> first_optimizer(const Spec& spec,
                                                       const results::CampaignInfo& info,
                                                       const std::vector<NamedNumbers>& warm_start);

/// Where another build began a network's campaign, runs one of its evaluations again, and says so
/// if that differs. Throws Interrupted.
std::optional<std::string> warning_of_other_build(const results::StoreReader& store,
                                                  Evaluator& evaluator,
                                                  const std::atomic<bool>* cancel);

}  // namespace espalier::experiments::campaign
