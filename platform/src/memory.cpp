#include "platform/memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <new>

#include "control_groups.hpp"

namespace espalier::platform {

void* allocate_aligned(std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64, kHugePage = std::size_t{2} << 20;
  void* memory = nullptr;
  if (posix_memalign(&memory, bytes < kHugePage ? kCacheLine : kHugePage, bytes) != 0)
    throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (bytes >= kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);  // Only a hint, so it may fail.
#endif
  return memory;
}

std::string machine_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

double machine_memory_bytes() {
  static const double kBytes = [] {
    double least = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
    for (const auto& group : control_groups("memory", "/")) {
      for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
        if (double bytes = 0; std::ifstream(group / name) >> bytes) least = std::min(least, bytes);
      }
    }
    return least;
  }();
  return kBytes;
}

double available_memory_bytes() {
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) != 0) return machine_memory_bytes();
  return std::min(machine_memory_bytes(), static_cast<double>(address_space.rlim_cur));
}

}  // namespace espalier::platform
