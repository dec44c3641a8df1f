// The `espalier` command.
#pragma once

#include <string>
#include <vector>

namespace espalier::cli {

/// Runs the command with the words that follow its name, and returns its exit status.
int main(const std::vector<std::string>& words);

}  // namespace espalier::cli
