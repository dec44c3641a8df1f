// The files that a spec names. The first pass reads and hashes each; later ones share the result.
#pragma once

#include <any>
#include <functional>

#include "spec/data_files.hpp"
#include "spec/field.hpp"

namespace espalier::experiments::reading {

/// Null where the field is empty or the file has faults.
const std::any* load_file(const Field& name, std::uint64_t max_bytes,
                          const std::function<std::any(TableFile&)>& parse);

template <class Content>
const Content* load_file(const Field& name, std::uint64_t max_bytes, Content (*parse)(TableFile&)) {
  const std::function<std::any(TableFile&)> erased = parse;
  return std::any_cast<Content>(load_file(name, max_bytes, erased));
}

/// For a file that another part of the program reads.
std::optional<std::filesystem::path> hash_file(const Field& name);

/// For a command's argument, which may or may not name a file.
void hash_if_file(const Field& name, const std::filesystem::path& path);

/// The object's `matrix`, a list of rows or a file, turned by its `rows` so that rows are targets.
std::optional<Matrix> read_matrix(const Field& object);

}  // namespace espalier::experiments::reading
