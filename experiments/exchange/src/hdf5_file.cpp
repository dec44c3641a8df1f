#include "hdf5_file.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "espalier/results/output_file.hpp"

#ifdef ESPALIER_HAS_HDF5
#include <hdf5.h>

namespace espalier::experiments::exporting {
namespace {

/// The library's negative results become exceptions. It leaves the system's cause in errno.
hid_t succeeded(hid_t result, const std::filesystem::path& path) {
  if (result >= 0) return result;
  throw results::WriteError(
      fmt::format("cannot write {}: {}", path.string(),
                  errno ? std::generic_category().message(errno) : "HDF5 failed"));
}

class Hdf5Handle {
 public:
  Hdf5Handle(hid_t id, const std::filesystem::path& path) : id_(succeeded(id, path)) {}
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  ~Hdf5Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }
  /// For what is written only as it closes.
  int close() { return H5Idec_ref(std::exchange(id_, -1)); }

 private:
  hid_t id_;
};

hid_t links_that_make_groups() {
  const hid_t list = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(list, 1);
  return list;
}

hid_t stored_type(Hdf5File::Type type) {
  if (type == Hdf5File::Type::uint32) return H5T_STD_U32LE;
  if (type == Hdf5File::Type::uint64) return H5T_STD_U64LE;
  return type == Hdf5File::Type::float32 ? H5T_IEEE_F32LE : H5T_IEEE_F64LE;
}

}  // namespace

bool has_hdf5() { return true; }

Hdf5File::Hdf5File(std::filesystem::path path) : path_(std::move(path)) {
  // The library's clean-up at exit crashes on a file that could not be closed, as on a full disk.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  errno = 0;
  file_ = succeeded(H5Fcreate(path_.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT), path_);
}

Hdf5File::~Hdf5File() {
  if (file_ < 0) return;
  H5Fclose(file_);
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);  // Half a file would pass for a smaller network.
}

void Hdf5File::close() {
  succeeded(H5Fflush(file_, H5F_SCOPE_LOCAL), path_);
  succeeded(H5Fclose(std::exchange(file_, -1)), path_);
}

void Hdf5File::add_group(const std::string& name) {
  const Hdf5Handle links(links_that_make_groups(), path_);
  const Hdf5Handle group(H5Gcreate2(file_, name.c_str(), links, H5P_DEFAULT, H5P_DEFAULT), path_);
}

void Hdf5File::add_dataset(const std::string& name, Type type, std::uint64_t rows,
                           std::uint64_t columns) {
  const std::array<hsize_t, 2> shape{rows, columns};
  const Hdf5Handle links(links_that_make_groups(), path_);
  const Hdf5Handle space(H5Screate_simple(columns > 1 ? 2 : 1, shape.data(), nullptr), path_);
  const Hdf5Handle dataset(
      H5Dcreate2(file_, name.c_str(), stored_type(type), space, links, H5P_DEFAULT, H5P_DEFAULT),
      path_);
}

void Hdf5File::write(const std::string& dataset, std::uint64_t first_row,
                     std::span<const double> values) {
  if (values.empty()) return;
  Hdf5Handle data(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT), path_);
  const Hdf5Handle in_file(H5Dget_space(data), path_);
  std::array<hsize_t, 2> start{first_row, 0}, shape{0, 1};
  const int rank = H5Sget_simple_extent_dims(in_file, shape.data(), nullptr);
  shape[0] = values.size() / shape[1];
  const Hdf5Handle in_memory(H5Screate_simple(rank, shape.data(), nullptr), path_);
  succeeded(
      H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, shape.data(), nullptr),
      path_);
  succeeded(H5Dwrite(data, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values.data()),
            path_);
  succeeded(data.close(), path_);
}

void Hdf5File::set_text(const std::string& object, const std::string& attribute,
                        const std::string& text) {
  const Hdf5Handle type(H5Tcopy(H5T_C_S1), path_), space(H5Screate(H5S_SCALAR), path_);
  succeeded(H5Tset_size(type, H5T_VARIABLE), path_);
  succeeded(H5Tset_cset(type, H5T_CSET_UTF8), path_);
  const Hdf5Handle made(H5Acreate_by_name(file_, object.c_str(), attribute.c_str(), type, space,
                                          H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
                        path_);
  const char* letters = text.c_str();
  succeeded(H5Awrite(made, type, static_cast<const void*>(&letters)), path_);
}

void Hdf5File::set_numbers(const std::string& object, const std::string& attribute,
                           const std::vector<std::uint32_t>& numbers) {
  const hsize_t length = numbers.size();
  const Hdf5Handle space(
      length == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &length, nullptr), path_);
  const Hdf5Handle made(H5Acreate_by_name(file_, object.c_str(), attribute.c_str(), H5T_STD_U32LE,
                                          space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
                        path_);
  succeeded(H5Awrite(made, H5T_NATIVE_UINT32, numbers.data()), path_);
}

}  // namespace espalier::experiments::exporting

#else

namespace espalier::experiments::exporting {

bool has_hdf5() { return false; }

Hdf5File::Hdf5File(std::filesystem::path path) : path_(std::move(path)) {
  throw results::WriteError(fmt::format("cannot write {}: this build has no HDF5", path_.string()));
}

// The constructor throws, so none of these is ever called.
Hdf5File::~Hdf5File() = default;
void Hdf5File::close() { file_ = -1; }
void Hdf5File::add_group(const std::string&) {}
void Hdf5File::add_dataset(const std::string&, Type, std::uint64_t, std::uint64_t) {}
void Hdf5File::write(const std::string&, std::uint64_t, std::span<const double>) {}
void Hdf5File::set_text(const std::string&, const std::string&, const std::string&) {}
void Hdf5File::set_numbers(const std::string&, const std::string&,
                           const std::vector<std::uint32_t>&) {}

}  // namespace espalier::experiments::exporting

#endif
