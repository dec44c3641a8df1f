// The little of HDF5 that SONATA needs. Groups are made as paths name them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace espalier::experiments::exporting {

/// Whether this build has the library. Without it, no Hdf5File can be made.
bool has_hdf5();

/// Each operation can throw results::WriteError.
class Hdf5File {
 public:
  enum class Type { uint32, uint64, float32, float64 };

  explicit Hdf5File(std::filesystem::path path);
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;
  ~Hdf5File();

  void add_group(const std::string& name);
  /// With more than one column, it has two dimensions.
  void add_dataset(const std::string& name, Type type, std::uint64_t rows,
                   std::uint64_t columns = 1);
  /// Whole rows, which the library converts to the dataset's type.
  void write(const std::string& dataset, std::uint64_t first_row, std::span<const double> values);
  void add_dataset(const std::string& name, Type type, std::span<const double> values) {
    add_dataset(name, type, values.size());
    write(name, 0, values);
  }
  void set_text(const std::string& object, const std::string& attribute, const std::string& text);
  /// A single number is stored as a scalar.
  void set_numbers(const std::string& object, const std::string& attribute,
                   const std::vector<std::uint32_t>& numbers);
  void close();

 private:
  std::filesystem::path path_;
  std::int64_t file_ = -1;
};

/// A new dataset of known size, which is filled value by value and written in pieces.
class Hdf5Dataset {
 public:
  Hdf5Dataset(Hdf5File& file, std::string name, Hdf5File::Type type, std::uint64_t rows,
              std::uint64_t columns = 1)
      : file_(&file), name_(std::move(name)), rows_(rows), columns_(columns) {
    file.add_dataset(name_, type, rows, columns);
  }

  void add(double value) {
    piece_.push_back(value);
    if (piece_.size() < std::min(kPieceRows, rows_ - written_) * columns_) return;
    file_->write(name_, written_, piece_);
    written_ += piece_.size() / columns_;
    piece_.clear();
  }

 private:
  static constexpr std::uint64_t kPieceRows = 1 << 16;

  Hdf5File* file_;
  std::string name_;
  std::uint64_t rows_, columns_, written_ = 0;
  std::vector<double> piece_;
};

}  // namespace espalier::experiments::exporting
