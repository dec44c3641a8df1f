#include "platform/command_environment.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <span>
#include <string_view>

namespace espalier::platform {
namespace {

// Each is the start of an entry, so one that ends in "=" is a whole name.
constexpr std::array kThreadBinding{
    "OMP_PROC_BIND=", "OMP_PLACES=", "GOMP_CPU_AFFINITY=", "KMP_AFFINITY="};
constexpr std::array kSignsOfLaunch{
    "OMPI_COMM_WORLD_", "PMIX_RANK=", "PMIX_NAMESPACE=", "PMI_RANK=",
    "PMI_SIZE=",        "PMI_FD=",    "PMI_PORT=",       "SLURM_STEP_ID="};
// Open MPI looks for a launcher whenever it finds itself in a step of a Slurm job.
constexpr std::array kOfLauncher{"PMI_", "PMIX_", "OMPI_", "PRTE_", "SLURM_PMI", "SLURM_STEP"};
// Launchers pass their own settings as OMPI_MCA_* too, so only these are known to be the user's.
constexpr std::array kOfUser{"OMPI_ALLOW_RUN_AS_ROOT", "OMPI_MCA_btl",  "OMPI_MCA_pml",
                             "OMPI_MCA_mtl",           "OMPI_MCA_osc",  "OMPI_MCA_coll",
                             "OMPI_MCA_oob_tcp_if_",   "PMIX_MCA_gds=", "PMIX_MCA_psec="};

bool starts_with_any(std::string_view entry, std::span<const char* const> starts) {
  return std::any_of(starts.begin(), starts.end(),
                     [&](const char* start) { return entry.starts_with(start); });
}

}  // namespace

std::vector<std::string> command_environment() {
  std::vector<std::string> entries;
  bool launched = false;
  for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
    entries.emplace_back(*entry);
    launched = launched || starts_with_any(*entry, kSignsOfLaunch);
  }
  std::erase_if(entries, [&](const std::string& entry) {
    return starts_with_any(entry, kThreadBinding) ||
           (launched && starts_with_any(entry, kOfLauncher) && !starts_with_any(entry, kOfUser));
  });
  return entries;
}

}  // namespace espalier::platform
