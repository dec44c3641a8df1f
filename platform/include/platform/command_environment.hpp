// What a command inherits. docs/clusters.md has the rules.
#pragma once

#include <string>
#include <vector>

namespace espalier::platform {

/// This process's NAME=VALUE entries, without those that would make a program take itself for a
/// rank of our job, or bind every copy of it to the same core.
std::vector<std::string> command_environment();

}  // namespace espalier::platform
