#include "files/recording_reader.hpp"

#include "espalier/results/csv.hpp"
#include "results/cells.hpp"

namespace espalier::results::reporting {

RecordingReader::RecordingReader(const std::filesystem::path& file, std::uintmax_t last_bytes)
    : file_(file, std::ios::binary) {
  std::error_code missing;
  const auto size = std::filesystem::file_size(file, missing);
  if (missing || size <= last_bytes) {
    read_line();
    return;
  }
  file_.seekg(static_cast<std::streamoff>(size - last_bytes));
  std::getline(file_, line_);
}

/// False also for a last line that was cut off. No name holds a line break.
bool RecordingReader::read_line() {
  if (!std::getline(file_, line_)) return false;
  if (line_.ends_with('\r')) line_.pop_back();
  return !file_.eof();
}

bool RecordingReader::next(std::size_t cells) {
  while (read_line()) {
    cells_.clear();
    for (std::string_view rest = line_; !rest.empty();) cells_.push_back(take_cell(rest, ','));
    if (line_.ends_with(',')) cells_.emplace_back();
    if (cells_.size() == cells) return true;
  }
  return false;
}

NameIndex::NameIndex(std::span<const std::string> names) {
  for (std::size_t i = 0; i < names.size(); ++i) add(names[i], i);
}

NameIndex::NameIndex(std::span<const PagePopulation> populations) {
  for (std::size_t i = 0; i < populations.size(); ++i) add(populations[i].name, i);
}

void NameIndex::add(const std::string& name, std::size_t place) {
  const std::string cell = csv_text(name);
  std::string_view row = cell;
  places_[std::string(take_cell(row, ','))] = place;
}

std::optional<std::size_t> NameIndex::find(std::string_view cell) const {
  const auto found = places_.find(cell);
  if (found == places_.end()) return std::nullopt;
  return found->second;
}

}  // namespace espalier::results::reporting
