// Hands a grown network on to other tools. docs/export.md describes the formats.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace espalier::experiments {

std::vector<std::string_view> export_formats();

struct ExportOptions {
  /// For SONATA alone: the time that its Poisson trains last and its readers simulate. Default: 1.
  std::optional<double> duration_s;
};

struct ExportResult {
  std::filesystem::path folder;
  std::filesystem::path main_file;  ///< The one to run or open.
  std::vector<std::string> warnings;
};

/// `run_folder` holds a simulation, or a finished campaign, whose winner is then taken. `out`
/// defaults to export-FORMAT in it. Throws BadInput and results::WriteError.
ExportResult export_network(const std::filesystem::path& run_folder, std::string_view format,
                            const std::optional<std::filesystem::path>& out = std::nullopt,
                            int threads = 1, const ExportOptions& options = {});

}  // namespace espalier::experiments
