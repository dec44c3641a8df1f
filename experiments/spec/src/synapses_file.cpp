// A row for each synapse.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "espalier/experiments/spec_error.hpp"
#include "espalier/simulator/validation.hpp"
#include "headed_table.hpp"
#include "spec/data_files.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reading {
namespace {

void add_row(const simulator::Listed::Entry& synapse, std::size_t line, SynapseGroup& group) {
  const auto keep = [&](ExtremeCell& extreme, double value, bool beats) {
    if (beats || group.listed.synapses.empty()) extreme = {value, line};
  };
  keep(group.highest_source, synapse.source, synapse.source > group.highest_source.value);
  keep(group.highest_target, synapse.target, synapse.target > group.highest_target.value);
  keep(group.shortest_delay_ms, synapse.delay_ms, synapse.delay_ms < group.shortest_delay_ms.value);
  group.listed.synapses.push_back(synapse);
}

}  // namespace

std::vector<SynapseGroup> parse_synapses(TableFile& file) {
  enum Column { from, source, to, target, weight, delay };
  const Names headings{"source_population", "source", "target_population", "target", "weight",
                       "delay_ms"};
  const std::string fix =
      "the header is type,source_population,source,target_population,target,weight,delay_ms";
  if (file.text.starts_with("espalier synapses\n")) {
    throw BadInput(file.name +
                   ": a spec cannot read the binary form; run `espalier export` with "
                   "--format csv on its folder, and name that grown_synapses.csv");
  }
  const auto spelled = [](std::string_view name) {
    return [bare = bare_heading(name)](const std::string& heading) { return heading == bare; };
  };
  auto table = HeadedTable::find(file, spelled(headings[source]), [&](const std::string& heading) {
    return heading == "type" ||
           std::ranges::any_of(headings, [&](auto name) { return spelled(name)(heading); });
  });
  if (!table) throw BadInput(file.name + ":1: found no column \"source\"; " + fix);
  CellReader& reader = table->cells;
  std::vector<std::size_t> columns;
  for (const auto heading : headings) {
    const auto column = table->column(heading, spelled(heading));
    if (!column)
      reader.fault(table->header.line, "found no column " + in_quotes(heading) + "; " + fix);
    columns.push_back(column.value_or(0));
  }
  const auto type_column = table->column("type", spelled("type"));
  reader.finish();

  std::vector<SynapseGroup> groups;
  std::map<std::array<std::string, 3>, std::size_t> group_of;
  for (TableRow row; table->next(row);) {
    const auto number = [&](Column column) {
      return reader.number(row, columns[column], [&] { return std::string(headings[column]); });
    };
    const auto neuron = [&](Column column) -> std::uint32_t {
      const double index = number(column);
      if (index >= 0 && index < simulator::kMaxNeurons && index == std::floor(index)) return index;
      reader.fault(row.line, fmt::format("{} is {}; neurons count from 0 in their population",
                                         headings[column], index));
      return 0;
    };
    const std::array<std::string, 3> names{type_column ? row.cells[*type_column] : "",
                                           row.cells[columns[from]], row.cells[columns[to]]};
    const auto [group, fresh] = group_of.try_emplace(names, groups.size());
    if (fresh) groups.push_back({names[0], names[1], names[2], row.line, {}});
    add_row({neuron(source), neuron(target), number(weight), number(delay)}, row.line,
            groups[group->second]);
  }
  reader.finish();
  // In the order of their names, however the file was sorted.
  std::vector<SynapseGroup> sorted;
  sorted.reserve(groups.size());
  for (const auto& group : group_of) sorted.push_back(std::move(groups[group.second]));
  return sorted;
}

}  // namespace espalier::experiments::reading
