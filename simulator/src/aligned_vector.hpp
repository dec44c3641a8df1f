#pragma once

#include <cstddef>
#include <cstdlib>
#include <vector>

#include "platform/memory.hpp"

namespace espalier::simulator {

template <class T>
struct AlignedAllocator {
  using value_type = T;

  AlignedAllocator() = default;
  template <class Other>
  AlignedAllocator(const AlignedAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(platform::allocate_aligned(count * sizeof(T)));
  }
  void deallocate(T* items, std::size_t /*count*/) { std::free(items); }
  bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

}  // namespace espalier::simulator
