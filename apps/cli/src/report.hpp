// The report with which a run ends.
#pragma once

#include <filesystem>
#include <optional>

namespace espalier::cli {

/// Returns its path. Where the folder does not allow one, this only warns: the results stand.
std::optional<std::filesystem::path> write_closing_report(const std::filesystem::path& folder);

}  // namespace espalier::cli
