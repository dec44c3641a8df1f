// A simulation's folder gets a copy of each file that its spec names, so that it works on its own.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "espalier/experiments/spec.hpp"
#include "run/output_folder.hpp"

namespace espalier::experiments::simulating {

struct InputCopies {
  /// Where each named file is found from the folder: as a copy, or because it lies inside.
  std::map<std::filesystem::path, std::string> places;
  std::map<std::string, std::filesystem::path> to_make;  ///< A copy's name, and its original.
  FileNames in_place;  ///< The copies of an earlier run that this spec reads.
};

InputCopies plan_input_copies(const std::vector<NamedFile>& files, const OutputFolder& folder);
/// Throws results::WriteError.
void make_input_copies(const InputCopies& copies, const OutputFolder& folder);

}  // namespace espalier::experiments::simulating
