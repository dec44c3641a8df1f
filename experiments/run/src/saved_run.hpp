// The first part of a snapshot: what a run keeps beside the simulator, whose own bytes follow it.
// docs/outputs.md has the format.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <string>
#include <vector>

#include "tally.hpp"

namespace espalier::experiments::simulating {

/// Where a run stands.
struct RunCursor {
  std::uint64_t seed = 0, network_seed = 0;
  bool settled = false;  ///< Whether the changes, rewiring and row of the present moment are done.
  bool rewiring = true, growth = true;
  Mark last_row, last_rate_check, last_lesion;
};

struct SavedRun {
  simulator::Step step = 0;
  RunCursor cursor;
  std::vector<double> measures, stability;
  std::string note;
  std::vector<Mark> quarter_marks;  ///< LastQuarter's. The first release saved none.
};

void write_saved_run(std::ostream& out, const SavedRun& saved);
/// Throws simulator::BadSnapshot.
SavedRun read_saved_run(std::istream& in);

/// Finds accidental damage; it is no defence against design.
std::uint64_t checksum_of(std::string_view bytes);

}  // namespace espalier::experiments::simulating
