// A snapshot notes how far each recording had got. A run that goes on from it takes those parts
// over, so that its files cover the whole time.
#pragma once

#include <cstdint>
#include <map>

#include "run/recordings.hpp"

namespace espalier::experiments::simulating {

using FileSizes = std::map<std::string, std::uint64_t>;

std::string note_of_recordings(const std::filesystem::path& folder, const FileSizes& sizes);

/// Removes the last run's files but those `kept`, claims `names`, and fills in what was recorded
/// before the run's snapshot. Returns the recordings that are thus begun. One that lies beside the
/// snapshot and cannot be carried on is never removed, and `warnings` gains what is missing.
FileNames take_over_with_recordings(OutputFolder& folder, const FileNames& names, FileNames kept,
                                    const ScenarioRun& run, std::vector<std::string>& warnings);

/// Leaves `to` as the first `size` bytes of `from`, which may be the same file.
void copy_start_of_file(const std::filesystem::path& from, const std::filesystem::path& to,
                        std::uint64_t size);

}  // namespace espalier::experiments::simulating
