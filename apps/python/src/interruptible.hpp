#pragma once

#include <atomic>
#include <chrono>
#include <future>

#include "bindings.hpp"

namespace espalier::python {

/// Runs `work` without the GIL, on a thread of its own, because Python handles signals only on the
/// calling one. After Ctrl-C it sets `cancel`, waits for the work to stop, and raises.
template <class Work>
auto interruptible(std::atomic<bool>& cancel, Work work) {
  cancel = false;
  auto result = std::async(std::launch::async, std::move(work));
  for (;;) {
    {
      const py::gil_scoped_release released;
      if (result.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready) break;
    }
    if (PyErr_CheckSignals() == 0) continue;
    cancel = true;
    {
      const py::gil_scoped_release released;
      result.wait();
    }
    throw py::error_already_set();
  }
  return result.get();
}

}  // namespace espalier::python
