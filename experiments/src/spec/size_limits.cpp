#include "spec/size_limits.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <string>

#include "espalier/simulator/validation.hpp"

namespace espalier::experiments::reading {
namespace {

double find_memory_bytes() {
  double least = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
  // A line is "ID:CONTROLLERS:/GROUP", without controllers in version 2. Each group above ours
  // may hold a limit too, as a Slurm job's does for its steps.
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::/");
    if (!unified && line.find(":memory:/") == std::string::npos) continue;
    const std::filesystem::path root = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (std::filesystem::path group = line.substr(line.find(":/") + 2);;
         group = group.parent_path()) {
      std::ifstream file(root / group / (unified ? "memory.max" : "memory.limit_in_bytes"));
      if (double bytes = 0; file >> bytes) least = std::min(least, bytes);
      if (!group.has_relative_path()) break;
    }
  }
  return least;
}

}  // namespace

std::uint64_t default_max_synapses(const simulator::Network& network) {
  // A neuron of the cortex has some 4,000 synapses. Either most takes about 10 GB.
  constexpr double kPerNeuron = 10'000, kLeast = 1e6, kMost = 500e6, kMostIfPlastic = 80e6;
  double neurons = 0;
  for (const auto& population : network.populations) neurons += population.size;
  double most = kMost;
  if (network.rewiring && std::ranges::any_of(network.rewiring->types, [](const auto& type) {
        return type.plasticity.has_value();
      })) {
    most = kMostIfPlastic;
    // A network that starts with more is meant to be large.
    const auto prunable = [](const auto& connection) { return connection.prunable_as.has_value(); };
    if (std::ranges::any_of(network.connections, prunable) &&
        simulator::find_problems(network).empty()) {
      most = std::clamp(2 * simulator::estimate_size(network).starting_synapses, most, kMost);
    }
  }
  return static_cast<std::uint64_t>(std::clamp(kPerNeuron * neurons, kLeast, most));
}

std::string machine_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

double machine_memory_bytes() {
  static const double bytes = find_memory_bytes();
  return bytes;
}

double available_memory_bytes() {
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) != 0) return machine_memory_bytes();
  return std::min(machine_memory_bytes(), static_cast<double>(address_space.rlim_cur));
}

}  // namespace espalier::experiments::reading
