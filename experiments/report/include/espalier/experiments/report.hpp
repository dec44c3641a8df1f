// report.html: one page that opens offline, made from a run's folder alone.
#pragma once

#include <filesystem>
#include <span>

namespace espalier::experiments {

std::filesystem::path report_path(const std::filesystem::path& folder);

/// Writes report_path(folder) for a simulation or a campaign, finished or not. Throws
/// std::invalid_argument if the folder holds neither.
void write_report(const std::filesystem::path& folder);

/// The same for one folder, to a file of choice. Several folders must each hold a campaign, and
/// are compared.
void write_report(std::span<const std::filesystem::path> folders,
                  const std::filesystem::path& file);

}  // namespace espalier::experiments
