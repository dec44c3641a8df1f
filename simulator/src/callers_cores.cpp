#include "callers_cores.hpp"

#include <omp.h>
#include <sched.h>

namespace espalier::simulator {
namespace {

using CoreMask = std::vector<unsigned long>;

constexpr std::size_t kCoreMaskWords = 256;
constexpr std::size_t kCoreMaskBytes = kCoreMaskWords * sizeof(CoreMask::value_type);

/// Empty if the system does not tell.
CoreMask cores_of_this_thread() {
  CoreMask mask(kCoreMaskWords);
  if (sched_getaffinity(0, kCoreMaskBytes, reinterpret_cast<cpu_set_t*>(mask.data())) != 0) {
    mask.clear();
  }
  return mask;
}

void allow_this_thread(const CoreMask& mask) {
  if (mask.empty()) return;
  sched_setaffinity(0, kCoreMaskBytes, reinterpret_cast<const cpu_set_t*>(mask.data()));
}

CoreMask cores_of_first_places(int places) {
  CoreMask mask(kCoreMaskWords);
  for (int place = 0; place < places; ++place) {
    std::vector<int> cores(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, cores.data());
    for (const int core : cores) {
      CPU_SET_S(core, kCoreMaskBytes, reinterpret_cast<cpu_set_t*>(mask.data()));
    }
  }
  return mask;
}

/// libgomp binds the first thread as it loads, and every later thread and child process inherits
/// that. It makes its places from the cores that the process had before, so together they give
/// those back, and no more. Returns whether OpenMP binds threads.
bool unbind_first_thread() {
  if (omp_get_proc_bind() == omp_proc_bind_false) return false;
  const CoreMask all = cores_of_first_places(omp_get_num_places());
  // Any other mask is one that the program has chosen since.
  if (cores_of_this_thread() == cores_of_first_places(1)) allow_this_thread(all);
  return true;
}

// Before main(), or as Python imports the package.
const bool kOpenMpBinds = unbind_first_thread();

}  // namespace

CallersCores::CallersCores() {
  if (kOpenMpBinds) mask_ = cores_of_this_thread();
}

void CallersCores::adopt() const { allow_this_thread(mask_); }

}  // namespace espalier::simulator
