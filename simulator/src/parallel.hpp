#pragma once

#include <exception>
#include <vector>

#include "platform/callers_cores.hpp"

namespace espalier::simulator {

/// Calls `task(i)` for each i below `count`, on up to so many threads. Of the exceptions that tasks
/// throw, that of the first comes out.
template <class Task>
void parallel_for(std::size_t count, int threads, Task task) {
  if (threads <= 1 || count <= 1) {
    for (std::size_t i = 0; i < count; ++i) task(i);
    return;
  }
  std::vector<std::exception_ptr> failures(count);
  const platform::CallersCores cores;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
  for (std::size_t i = 0; i < count; ++i) {
    cores.adopt();
    try {
      task(i);
    } catch (...) {
      failures[i] = std::current_exception();  // None may leave an OpenMP thread.
    }
  }
  for (const auto& failure : failures)
    if (failure) std::rethrow_exception(failure);
}

}  // namespace espalier::simulator
