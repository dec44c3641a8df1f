// SONATA's files of nodes and of edges (Dai et al. 2020).
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "hdf5_file.hpp"

namespace espalier::experiments::exporting {

/// The parameters of every edge type: none, but BMTK wants the file.
inline constexpr const char* kSynapseModelFile = "static_synapse.json";

void mark_as_sonata(Hdf5File& file);
/// One node of each of the `types`, all in the group 0.
void add_nodes(Hdf5File& file, const std::string& population, const std::vector<double>& types);

struct Edge {
  std::uint32_t source, target;
  std::size_t type;
  double weight, delay_ms;
};

/// Visits the same edges, in the same order, each time that it is called.
using EdgeSource = std::function<void(const std::function<void(const Edge&)>&)>;

/// A file of the edges from the node population `sources` to "neurons". It goes over them several
/// times, so as never to hold them all. Returns how many there are.
std::uint64_t write_edges(const std::filesystem::path& path, const std::string& sources,
                          std::uint64_t source_nodes, std::uint64_t target_nodes,
                          const EdgeSource& edges);

}  // namespace espalier::experiments::exporting
