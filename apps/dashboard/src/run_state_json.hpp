// How a steered run stands, for GET /api/simulation.
#pragma once

#include "message.hpp"
#include "player.hpp"

namespace espalier::dashboard {

PageJson run_state_json(Player& player);

/// The rows so far, with the bytes that `simulate` gives them in trace.csv. Throws Refusal.
std::string trace_csv(Player& player);

}  // namespace espalier::dashboard
