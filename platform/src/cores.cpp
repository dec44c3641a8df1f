#include "espalier/experiments/cores.hpp"

#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <string>
#include <vector>

#include "control_groups.hpp"

namespace espalier::experiments {
namespace {

int cores_in_affinity_mask() {
  std::vector<cpu_set_t> mask(16);  // One set holds 1,024 cores.
  const std::size_t bytes = mask.size() * sizeof(cpu_set_t);
  return sched_getaffinity(0, bytes, mask.data()) == 0 ? CPU_COUNT_S(bytes, mask.data()) : 1;
}

/// No quota is written as "max" or -1.
std::optional<double> quota_of_cgroup(const std::filesystem::path& group) {
  double quota_us = 0, period_us = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota_us >> period_us)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota_us;
    std::ifstream(group / "cpu.cfs_period_us") >> period_us;
  }
  if (quota_us <= 0 || period_us <= 0) return std::nullopt;
  return quota_us / period_us;
}

int cores_in_variable(const char* name) {
  const char* text = std::getenv(name);
  const long cores = text != nullptr ? std::strtol(text, nullptr, 10) : 0;
  return cores > 0 && cores < kMostThreads ? static_cast<int>(cores) : kMostThreads;
}

}  // namespace

std::optional<double> cgroup_cores(const std::filesystem::path& root) {
  std::optional<double> least;
  for (const auto& group : platform::control_groups("cpu", root)) {
    const auto quota = quota_of_cgroup(group);
    if (quota && (!least || *quota < *least)) least = quota;
  }
  return least;
}

int usable_cores(int sharing) {
  int cores = std::min(cores_in_affinity_mask(), cores_in_variable("SLURM_CPUS_ON_NODE"));
  // Rounded down: threads that meet at barriers suffer badly when one of them is throttled.
  if (const auto quota = cgroup_cores(); quota && *quota < cores) cores = static_cast<int>(*quota);
  return std::clamp(cores / sharing, 1, cores_in_variable("SLURM_CPUS_PER_TASK"));
}

}  // namespace espalier::experiments
