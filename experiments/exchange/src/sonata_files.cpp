#include "sonata_files.hpp"

#include <array>
#include <numeric>
#include <utility>

namespace espalier::experiments::exporting {
namespace {

/// Lets a reader find a node's edges. A range is a stretch of edges with the same node at one end.
class EdgeIndex {
 public:
  EdgeIndex(std::uint32_t Edge::*end, std::uint64_t nodes) : end_(end), first_range_(nodes + 1) {}

  /// For each edge in turn, before write().
  void count(const Edge& edge) {
    if (std::exchange(last_, edge.*end_) != edge.*end_) ++first_range_[edge.*end_ + 1];
  }

  void write(Hdf5File& file, const std::string& at, const EdgeSource& edges) {
    constexpr std::uint64_t kRangesAtOnce = 1 << 25;
    const std::size_t nodes = first_range_.size() - 1;
    std::partial_sum(first_range_.begin(), first_range_.end(), first_range_.begin());
    // The specification and libsonata have the first name. BMTK refuses an index without the
    // second.
    for (const char* name : {"node_id_to_ranges", "node_id_to_range"}) {
      Hdf5Dataset of_nodes(file, at + name, Hdf5File::Type::uint64, nodes, 2);
      for (std::size_t node = 0; node < nodes; ++node) {
        of_nodes.add(first_range_[node]);
        of_nodes.add(first_range_[node + 1]);
      }
    }
    Hdf5Dataset all(file, at + "range_to_edge_id", Hdf5File::Type::uint64, first_range_.back(), 2);
    for (std::size_t first = 0, last = 0; first < nodes; first = last) {
      ++last;
      while (last < nodes && first_range_[last + 1] - first_range_[first] <= kRangesAtOnce) ++last;
      for (const auto [begin, end] : ranges_of(first, last, edges)) all.add(begin), all.add(end);
    }
  }

 private:
  static constexpr std::uint64_t kNoNode = UINT64_MAX;

  /// Those of the nodes from `first` to `last`.
  std::vector<std::array<std::uint64_t, 2>> ranges_of(std::size_t first, std::size_t last,
                                                      const EdgeSource& edges) const {
    const std::uint64_t before = first_range_[first];
    std::vector<std::array<std::uint64_t, 2>> ranges(first_range_[last] - before);
    std::vector<std::uint64_t> next(first_range_.begin() + first, first_range_.begin() + last);
    std::uint64_t id = 0, previous = kNoNode;
    edges([&](const Edge& edge) {
      const std::uint64_t node = edge.*end_;
      if (node >= first && node < last) {
        if (node != previous) ranges[next[node - first]++ - before][0] = id;
        ranges[next[node - first] - 1 - before][1] = id + 1;
      }
      previous = node;
      ++id;
    });
    return ranges;
  }

  std::uint32_t Edge::*end_;
  std::vector<std::uint64_t> first_range_;
  std::uint64_t last_ = kNoNode;
};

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

std::uint64_t write_edges(const std::filesystem::path& path, const std::string& sources,
                          std::uint64_t source_nodes, std::uint64_t target_nodes,
                          const EdgeSource& edges) {
  using Type = Hdf5File::Type;
  using Column = std::pair<const char*, Type>;
  EdgeIndex by_source(&Edge::source, source_nodes), by_target(&Edge::target, target_nodes);
  std::uint64_t count = 0;
  edges([&](const Edge& edge) { by_source.count(edge), by_target.count(edge), ++count; });

  Hdf5File file(path);
  const std::string at = "/edges/" + sources + "_to_neurons/";
  mark_as_sonata(file);
  std::vector<Hdf5Dataset> columns;
  for (const auto& [name, type] :
       {Column{"source_node_id", Type::uint64}, Column{"target_node_id", Type::uint64},
        Column{"edge_type_id", Type::uint32}, Column{"edge_group_id", Type::uint32},
        Column{"edge_group_index", Type::uint64}, Column{"0/syn_weight", Type::float32},
        Column{"0/delay", Type::float64}}) {
    columns.emplace_back(file, at + name, type, count);
  }
  file.set_text(at + "source_node_id", "node_population", sources);
  file.set_text(at + "target_node_id", "node_population", "neurons");
  std::uint64_t id = 0;
  edges([&](const Edge& edge) {
    const std::array<std::uint64_t, 5> numbers{edge.source, edge.target, edge.type, 0, id++};
    auto column = columns.begin();
    for (const std::uint64_t number : numbers) column++->add(number);
    for (const double value : {edge.weight, edge.delay_ms}) column++->add(value);
  });
  by_source.write(file, at + "indices/source_to_target/", edges);
  by_target.write(file, at + "indices/target_to_source/", edges);
  file.close();
  return count;
}

}  // namespace espalier::experiments::exporting
