// With OMP_PROC_BIND or OMP_PLACES set, OpenMP binds each thread that starts a team to the first
// core, and the team to the cores after it. Simulations that run side by side would all share
// those.
#pragma once

#include <vector>

namespace espalier::platform {

/// Made before a parallel region, it lets the team run wherever its caller could.
class CallersCores {
 public:
  CallersCores();
  CallersCores(const CallersCores&) = delete;
  CallersCores& operator=(const CallersCores&) = delete;
  ~CallersCores() { adopt(); }

  /// For each thread of the team to call.
  void adopt() const;

 private:
  std::vector<unsigned long> mask_;  // Empty where OpenMP binds nothing.
};

/// How long this thread has had a core.
double thread_cpu_s();

}  // namespace espalier::platform
