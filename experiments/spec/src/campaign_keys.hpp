// The keys that hold for every point: `variables`, `search`, `tasks` and `optimizer`.
#pragma once

#include "espalier/experiments/spec.hpp"
#include "spec/field.hpp"

namespace espalier::experiments::reading {

struct CampaignKeys {
  Variables variables;
  /// Those of `variables`, then any that only `search` or `tasks` has.
  std::vector<std::string> variable_order;
  optimizers::Space search;
  Tasks tasks;
  OptimizerSettings optimizer;
};

/// Throws BadInput where an override names no variable.
CampaignKeys read_campaign_keys(const Field& root, const Overrides& overrides);

OptimizerSettings read_optimizer(const Field& field);

/// Once the model has been read.
void check_variables_are_used(const Field& root, const CampaignKeys& keys);

}  // namespace espalier::experiments::reading
