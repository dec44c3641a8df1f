// The store's tables as values, in any released format. The caller holds a transaction.
#pragma once

#include <SQLiteCpp/Database.h>

#include <string_view>

#include "espalier/results/store.hpp"

namespace espalier::results {

int format_of(SQLite::Database& database);

/// FNV-1a. SQLite itself notices damage only to its own structure.
std::int64_t checksum_of(std::string_view text);

CampaignState select_state(SQLite::Database& database);

/// These two throw std::runtime_error for a row that does not match its checksum.
std::vector<Evaluation> select_evaluations(SQLite::Database& database, Phase phase,
                                           int from_generation = 0,
                                           std::optional<int> before_generation = {});
void check_each_evaluation(SQLite::Database& database);

void insert_evaluations(SQLite::Database& database, std::span<const Evaluation> rows);

}  // namespace espalier::results
