// SONATA's files of nodes and of edges (Dai et al. 2020).
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "hdf5_file.hpp"

namespace espalier::experiments::exporting {

/// The parameters of every edge type: none, but BMTK wants the file.
inline constexpr const char* kSynapseModelFile = "static_synapse.json";

void mark_as_sonata(Hdf5File& file);
/// One node of each of the `types`, all in the group 0.
void add_nodes(Hdf5File& file, const std::string& population, const std::vector<double>& types);

/// A file of `count` edges, from the node population `sources` to "neurons".
class EdgeFile {
 public:
  EdgeFile(const std::filesystem::path& path, const std::string& sources, std::uint64_t count);

  void add(std::uint32_t source, std::uint32_t target, std::size_t type, double weight,
           double delay_ms);
  /// Adds the indices, which have a row for each node of the two populations.
  void close(std::uint64_t source_nodes, std::uint64_t target_nodes);

 private:
  Hdf5File file_;
  std::string at_;
  std::vector<Hdf5Dataset> columns_;
  std::vector<std::uint32_t> sources_, targets_;
};

}  // namespace espalier::experiments::exporting
