// report.html: one page that opens offline, made from a run's folder alone.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <utility>

namespace espalier::experiments {

std::filesystem::path report_path(const std::filesystem::path& folder);

/// Writes report_path(folder) for a simulation or a campaign, finished or not. Throws
/// std::invalid_argument if the folder holds neither.
void write_report(const std::filesystem::path& folder);

/// The same for one folder, to a file of choice. Several folders must each hold a campaign, and
/// are compared.
void write_report(std::span<const std::filesystem::path> folders,
                  const std::filesystem::path& file);

struct MappedVariable {
  std::string name;
  /// By default the searched bounds, or else from a fifth of its value to five times that.
  std::optional<std::pair<double, double>> range;
};

/// For one folder, with a map of where growth is stable over each pair of these variables.
void write_report(const std::filesystem::path& folder, const std::filesystem::path& file,
                  std::span<const MappedVariable> mapped);

}  // namespace espalier::experiments
