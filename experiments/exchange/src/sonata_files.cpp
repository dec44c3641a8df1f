#include "sonata_files.hpp"

#include <array>
#include <numeric>
#include <utility>

namespace espalier::experiments::exporting {
namespace {

/// Lets a reader find a node's edges. `ends` has each edge's node; a range is a stretch of edges
/// with the same one.
void add_edge_index(Hdf5File& file, const std::string& at, const std::vector<std::uint32_t>& ends,
                    std::uint64_t nodes) {
  const auto starts_range = [&](std::size_t edge) {
    return edge == 0 || edge == ends.size() || ends[edge] != ends[edge - 1];
  };
  std::vector<std::uint64_t> first_range(nodes + 1);
  for (std::size_t edge = 0; edge < ends.size(); ++edge) {
    if (starts_range(edge)) ++first_range[ends[edge] + 1];
  }
  std::partial_sum(first_range.begin(), first_range.end(), first_range.begin());
  // The specification and libsonata have the first name. BMTK refuses an index without the second.
  for (const char* name : {"node_id_to_ranges", "node_id_to_range"}) {
    Hdf5Dataset of_nodes(file, at + name, Hdf5File::Type::uint64, nodes, 2);
    for (std::size_t node = 0; node < nodes; ++node) {
      of_nodes.add(first_range[node]);
      of_nodes.add(first_range[node + 1]);
    }
  }

  std::vector<std::uint64_t> first_edges(first_range.back());
  for (std::size_t edge = 0; edge < ends.size(); ++edge) {
    if (starts_range(edge)) first_edges[first_range[ends[edge]]++] = edge;
  }
  Hdf5Dataset ranges(file, at + "range_to_edge_id", Hdf5File::Type::uint64, first_edges.size(), 2);
  for (const std::uint64_t first : first_edges) {
    std::uint64_t end = first + 1;
    while (!starts_range(end)) ++end;
    ranges.add(first);
    ranges.add(end);
  }
}

}  // namespace

void mark_as_sonata(Hdf5File& file) {
  file.set_numbers("/", "magic", {0x0A7A});
  file.set_numbers("/", "version", {0, 1});
}

void add_nodes(Hdf5File& file, const std::string& population, const std::vector<double>& types) {
  using Type = Hdf5File::Type;
  const std::string at = "/nodes/" + population;
  std::vector<double> numbers(types.size());
  mark_as_sonata(file);
  file.add_dataset(at + "/node_type_id", Type::uint64, types);
  file.add_dataset(at + "/node_group_id", Type::uint32, numbers);
  std::iota(numbers.begin(), numbers.end(), 0.0);
  file.add_dataset(at + "/node_id", Type::uint64, numbers);
  file.add_dataset(at + "/node_group_index", Type::uint64, numbers);
  file.add_group(at + "/0");
}

EdgeFile::EdgeFile(const std::filesystem::path& path, const std::string& sources,
                   std::uint64_t count)
    : file_(path), at_("/edges/" + sources + "_to_neurons/") {
  using Type = Hdf5File::Type;
  using Column = std::pair<const char*, Type>;
  mark_as_sonata(file_);
  for (const auto& [name, type] :
       {Column{"source_node_id", Type::uint64}, Column{"target_node_id", Type::uint64},
        Column{"edge_type_id", Type::uint32}, Column{"edge_group_id", Type::uint32},
        Column{"edge_group_index", Type::uint64}, Column{"0/syn_weight", Type::float32},
        Column{"0/delay", Type::float64}}) {
    columns_.emplace_back(file_, at_ + name, type, count);
  }
  file_.set_text(at_ + "source_node_id", "node_population", sources);
  file_.set_text(at_ + "target_node_id", "node_population", "neurons");
  sources_.reserve(count);
  targets_.reserve(count);
}

void EdgeFile::add(std::uint32_t source, std::uint32_t target, std::size_t type, double weight,
                   double delay_ms) {
  const std::array<std::uint64_t, 5> numbers{source, target, type, 0, sources_.size()};
  auto column = columns_.begin();
  for (const std::uint64_t number : numbers) column++->add(number);
  for (const double value : {weight, delay_ms}) column++->add(value);
  sources_.push_back(source);
  targets_.push_back(target);
}

void EdgeFile::close(std::uint64_t source_nodes, std::uint64_t target_nodes) {
  add_edge_index(file_, at_ + "indices/source_to_target/", sources_, source_nodes);
  add_edge_index(file_, at_ + "indices/target_to_source/", targets_, target_nodes);
  file_.close();
}

}  // namespace espalier::experiments::exporting
