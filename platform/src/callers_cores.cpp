#include "platform/callers_cores.hpp"

#include <dlfcn.h>
#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <ctime>

namespace espalier::platform {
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

/// In a build with Clang, libgomp is not our OpenMP, but another library may still have loaded it.
template <class Function>
Function* of_libgomp(const char* name, Function* ours) {
  static void* const library = dlopen("libgomp.so.1", RTLD_LAZY | RTLD_NOLOAD);
  return library != nullptr ? reinterpret_cast<Function*>(dlsym(library, name)) : ours;
}

CoreMask cores_of_first_places(int places) {
  CoreMask mask(kCoreMaskWords);
  for (int place = 0; place < places; ++place) {
    std::vector<int> cores(of_libgomp("omp_get_place_num_procs", omp_get_place_num_procs)(place));
    of_libgomp("omp_get_place_proc_ids", omp_get_place_proc_ids)(place, cores.data());
    for (const int core : cores) {
      CPU_SET_S(core, kCoreMaskBytes, reinterpret_cast<cpu_set_t*>(mask.data()));
    }
  }
  return mask;
}

/// libgomp binds the first thread as it loads, and every later thread and child process inherits
/// that. It makes its places from the cores that the process had before, so together they give
/// those back, and no more. Returns whether OpenMP may bind threads.
bool unbind_first_thread() {
  constexpr std::array kSettings{"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY",
                                 "KMP_AFFINITY"};
  if (std::ranges::none_of(kSettings, [](auto name) { return std::getenv(name) != nullptr; })) {
    return false;
  }
  const int places = of_libgomp("omp_get_num_places", omp_get_num_places)();
  // Any other mask is one that the program has chosen since.
  if (places > 0 && cores_of_this_thread() == cores_of_first_places(1)) {
    allow_this_thread(cores_of_first_places(places));
  }
  return true;
}

// Before main(), or as Python imports the package.
const bool kOpenMpBinds = unbind_first_thread();

}  // namespace

CallersCores::CallersCores() : callers_core_(sched_getcpu()) {
  if (kOpenMpBinds) mask_ = cores_of_this_thread();
}

void CallersCores::adopt() const {
  allow_this_thread(mask_);
  if (std::this_thread::get_id() == caller_ || callers_core_ < 0 || sched_getcpu() != callers_core_)
    return;
  const CoreMask all = cores_of_this_thread();
  CoreMask others = all;
  CPU_CLR_S(callers_core_, others.size() * sizeof(others[0]),
            reinterpret_cast<cpu_set_t*>(others.data()));
  allow_this_thread(others);  // It fails if there is no other.
  allow_this_thread(all);
}

double thread_cpu_s() {
  timespec used{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return static_cast<double>(used.tv_sec) + 1e-9 * static_cast<double>(used.tv_nsec);
}

}  // namespace espalier::platform
