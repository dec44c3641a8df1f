// Finds the damage that no row's own checksum shows: a lost row, or an altered summary.
#pragma once

#include "store/store_rows.hpp"

namespace espalier::results {

/// Throws a std::exception that says what is wrong.
void check_whole(SQLite::Database& database, const CampaignInfo& info);

/// Takes the summary and the number of rows, as they are now, for the right ones.
void note_whole(SQLite::Database& database);

}  // namespace espalier::results
