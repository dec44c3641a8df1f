// IDX, the format of MNIST: 0, 0, a type, the number of dimensions, each one's size in four
// big-endian bytes, and then the values.
#pragma once

#include <filesystem>
#include <string>

#include "espalier/experiments/spec_examples.hpp"

namespace espalier::experiments::reading {

enum class IdxContent { images, labels };

/// The file may be gzipped, whatever its name. Throws BadInput, whose message begins with `name`.
ByteTable read_idx(const std::filesystem::path& file, const std::string& name, IdxContent content,
                   double max_bytes);

}  // namespace espalier::experiments::reading
