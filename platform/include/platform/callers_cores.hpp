// With OMP_PROC_BIND or OMP_PLACES set, OpenMP binds each thread that starts a team to the first
// core, and the team to the cores after it. Simulations that run side by side would all share
// those.
#pragma once

#include <thread>
#include <vector>

namespace espalier::platform {

/// Made before a parallel region, it lets the team run wherever its caller could.
class CallersCores {
 public:
  CallersCores();
  CallersCores(const CallersCores&) = delete;
  CallersCores& operator=(const CallersCores&) = delete;
  ~CallersCores() { adopt(); }

  /// For each thread of the team to call. One that has woken on its caller's core moves to another:
  /// the scheduler can take long to part them, and until then each waits for the other.
  void adopt() const;

 private:
  std::vector<unsigned long> mask_;  // Empty where OpenMP binds nothing.
  std::thread::id caller_ = std::this_thread::get_id();
  int callers_core_;
};

/// How long this thread has had a core.
double thread_cpu_s();

}  // namespace espalier::platform
