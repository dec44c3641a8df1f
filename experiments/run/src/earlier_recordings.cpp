#include "earlier_recordings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "saved_run.hpp"

namespace espalier::experiments::simulating {
namespace {

constexpr std::uint64_t kCheckedBytes = 1 << 16;

std::string part_of_file(const std::filesystem::path& file, std::uint64_t from, std::size_t size) {
  std::ifstream in(file, std::ios::binary);
  std::string bytes(size, '\0');
  in.seekg(from).read(bytes.data(), size);
  bytes.resize(in.gcount());
  return bytes;
}

/// Its end is enough to tell one run's recording from another's, and a spike file can be huge.
std::uint64_t checksum_of_end(const std::filesystem::path& file, std::uint64_t size) {
  const auto checked = std::min(size, kCheckedBytes);
  return checksum_of(part_of_file(file, size - checked, checked));
}

/// The start of a recording, as a snapshot has noted it.
struct NotedPart {
  std::uint64_t size = 0, checksum = 0;
};

std::map<std::string, NotedPart> noted_parts(const std::string& note) {
  std::map<std::string, NotedPart> parts;
  std::istringstream lines(note);
  std::string name;
  for (NotedPart part; lines >> name >> part.size >> part.checksum;) parts[name] = part;
  return parts;
}

bool holds_part(const std::filesystem::path& file, const std::string& header, NotedPart part) {
  return part_of_file(file, 0, header.size() + 1) == header + "\n" &&
         checksum_of_end(file, part.size) == part.checksum;
}

}  // namespace

std::string note_of_recordings(const std::filesystem::path& folder, const FileSizes& sizes) {
  std::string note;
  for (const auto& [name, size] : sizes) {
    note += fmt::format("{} {} {}\n", name, size, checksum_of_end(folder / name, size));
  }
  return note;
}

FileNames take_over_with_recordings(OutputFolder& folder, const FileNames& names, FileNames kept,
                                    const ScenarioRun& run, std::vector<std::string>& warnings) {
  const auto& snapshot = run.scenario().snapshot;
  if (!snapshot) {
    folder.take_over(names, kept);
    return {};
  }
  const auto source = std::filesystem::absolute(*snapshot).parent_path();
  const bool in_place = is_same_file(source, folder.path());
  const Headers headers = recording_headers(run.scenario());
  const auto parts = noted_parts(run.snapshot_note());
  std::map<std::string, std::filesystem::path> found;
  FileNames begun, explained;
  for (const auto& [name, part] : parts) {
    const auto header = headers.find(name);
    const bool wanted = header != headers.end();
    if (wanted && holds_part(folder / name, header->second, part)) {
      found[name] = folder / name;
      kept.insert(name);
    } else if (wanted && holds_part(source / name, header->second, part)) {
      found[name] = source / name;
    } else if (in_place && folder.is_own(name)) {
      const auto cause =
          wanted ? fmt::format(
                       "is cut short, changed or of another run, so the new one starts at {} s",
                       run.now_s())
                 : "is no longer recorded";
      warnings.push_back(fmt::format("{} {}. What it held is kept as {}", name, cause,
                                     folder.set_aside(name).string()));
      explained.insert(name);
    }
  }
  folder.take_over(names, kept);
  for (const auto& [name, file] : found) {
    copy_start_of_file(file, folder / name, parts.at(name).size);
    begun.insert(name);
  }
  std::vector<std::string> late;
  for (const auto& [name, header] : headers) {
    if (!begun.contains(name) && !explained.contains(name)) late.push_back(name);
  }
  if (!late.empty()) {
    warnings.push_back(
        fmt::format("the recordings start at {} s in {}: those from before the snapshot are not "
                    "beside it, or not whole",
                    run.now_s(), fmt::join(late, ", ")));
  }
  return begun;
}

void copy_start_of_file(const std::filesystem::path& from, const std::filesystem::path& to,
                        std::uint64_t size) {
  if (is_same_file(from, to)) return std::filesystem::resize_file(to, size);
  constexpr std::uint64_t kPiece = 1 << 20;
  results::OutputFile copy(to, results::OutputFile::Mode::stream);
  for (std::uint64_t done = 0; done < size; done += kPiece) {
    copy.write(part_of_file(from, done, std::min(kPiece, size - done)));
  }
  copy.close();
}

}  // namespace espalier::experiments::simulating
