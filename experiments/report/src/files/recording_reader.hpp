// Reads the CSV files that CsvWriter wrote, a line at a time.
#pragma once

#include <charconv>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "espalier/results/page_data.hpp"

namespace espalier::results::reporting {

class RecordingReader {
 public:
  /// Starts after the heading, or at a line about `last_bytes` before the end. A file that is
  /// missing has no lines.
  explicit RecordingReader(const std::filesystem::path& file, std::uintmax_t last_bytes = -1);

  /// Moves to the next whole line that has so many cells.
  bool next(std::size_t cells);
  /// As it is in the file, with any quotes.
  std::string_view cell(std::size_t column) const { return cells_[column]; }

  template <typename Number>
  std::optional<Number> number(std::size_t column) const {
    const std::string_view text = cells_[column];
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
    return value;
  }

 private:
  bool read_line();

  std::ifstream file_;
  std::string line_;
  std::vector<std::string_view> cells_;
};

/// Finds a name's place from its cell.
class NameIndex {
 public:
  explicit NameIndex(std::span<const std::string> names);
  explicit NameIndex(std::span<const PagePopulation> populations);

  std::optional<std::size_t> find(std::string_view cell) const;

 private:
  void add(const std::string& name, std::size_t place);

  std::map<std::string, std::size_t, std::less<>> places_;
};

}  // namespace espalier::results::reporting
