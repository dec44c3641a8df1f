#include "input_copies.hpp"

#include <fmt/format.h>

#include "earlier_recordings.hpp"

namespace espalier::experiments::simulating {

InputCopies plan_input_copies(const std::vector<NamedFile>& files, const OutputFolder& folder) {
  InputCopies copies;
  std::vector<std::filesystem::path> outside;
  for (const auto& file : files) {
    const auto place = std::filesystem::relative(file.path, folder.path());
    if (place.empty() || *place.begin() == "..") {
      outside.push_back(file.path);
      continue;
    }
    copies.places[file.path] = place.string();
    if (*place.begin() == kInputsFolder && folder.is_own(place.string())) {
      copies.in_place.insert(place.string());
    }
  }
  for (const auto& path : outside) {
    if (copies.places.contains(path)) continue;
    const auto base = path.filename().string();
    auto name = fmt::format("{}/{}", kInputsFolder, base);
    for (int n = 2;
         copies.to_make.contains(name) || copies.in_place.contains(name) || folder.is_foreign(name);
         ++n) {
      name = fmt::format("{}/{}-{}", kInputsFolder, n, base);
    }
    copies.places[path] = name;
    copies.to_make[name] = path;
  }
  return copies;
}

void make_input_copies(const InputCopies& copies, const OutputFolder& folder) {
  for (const auto& [name, original] : copies.to_make) {
    std::error_code reported_by_the_copy;
    std::filesystem::create_directory(folder / kInputsFolder, reported_by_the_copy);
    copy_start_of_file(original, folder / name, std::filesystem::file_size(original));
  }
}

}  // namespace espalier::experiments::simulating
