// A campaign's progress on stderr.
#pragma once

#include <chrono>
#include <mutex>
#include <string>

#include "espalier/experiments/campaign.hpp"

namespace espalier::cli {

/// A line for each generation. On a terminal, a last line also counts evaluations in place.
class ProgressPrinter {
 public:
  ProgressPrinter();
  ~ProgressPrinter() { clear(); }

  void show(const experiments::Progress& progress);
  /// On a line of its own. Another thread may be showing progress.
  void say(const std::string& note);

 private:
  /// Removes the counting line.
  void clear();

  using Clock = std::chrono::steady_clock;
  std::mutex printing_;
  bool terminal_;
  bool counting_ = false;
  bool final_stage_shown_ = false;
  Clock::time_point last_line_, last_count_;
};

}  // namespace espalier::cli
