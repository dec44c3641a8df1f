// How many threads to use where the user does not say.
#pragma once

#include <filesystem>
#include <optional>

namespace espalier::experiments {

inline constexpr int kMostThreads = 4096;
inline constexpr int most_threads = kMostThreads;  ///< Its name in the first release.

/// The least of: the cores in the affinity mask, the cgroup's quota, and Slurm's allocation.
/// `sharing` processes divide the cores among them.
int usable_cores(int sharing = 1);

/// The tightest CPU quota of the process's cgroup and its ancestors, in cores, for versions 1 and
/// 2. `root` is the file system's.
std::optional<double> cgroup_cores(const std::filesystem::path& root = "/");

}  // namespace espalier::experiments
