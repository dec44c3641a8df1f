#pragma once

#include <cstddef>
#include <string>

namespace espalier::platform {

/// On a cache line or, if it is large, on huge pages. Release it with std::free.
void* allocate_aligned(std::size_t bytes);

std::string machine_name();
/// The less of the machine's memory and its control group's limit. Other processes share it.
double machine_memory_bytes();
/// The same, or the process's own limit if that is less.
double available_memory_bytes();

}  // namespace espalier::platform
