// Regions: a copy of all populations for each row of a matrix, coupled by its entries.
#include <fmt/format.h>

#include "named_files.hpp"
#include "network_reader.hpp"
#include "spec/size_limits.hpp"

namespace espalier::experiments::reading {
namespace {

std::vector<std::string> read_labels(const Field& field) {
  if (field.is(Node::Type::text)) {
    const auto* loaded = load_file(field, kMaxTableBytes, parse_labels);
    return loaded ? *loaded : std::vector<std::string>{};
  }
  std::vector<std::string> labels;
  for (const Field& item : field.items()) labels.push_back(item.name().value_or(""));
  return labels;
}

// What is wrong with the labels, if anything.
std::optional<std::string> labels_fault(const std::vector<std::string>& labels, std::size_t size) {
  if (labels.size() != size) {
    return fmt::format("found {} labels for {} regions; give one for each", labels.size(), size);
  }
  std::set<std::string_view> seen;
  for (const auto& label : labels) {
    if (label.empty() || printable(label, kMaxNameBytes) != label) {
      return fmt::format("region {} has the label {}; give it a plain one", seen.size() + 1,
                         in_quotes(label));
    }
    if (!seen.insert(label).second) return in_quotes(label) + " labels two regions; rename one";
  }
  return std::nullopt;
}

}  // namespace

std::optional<Matrix> read_regions(const Field& network, NetworkDraft& draft) {
  const Field field = network["regions"];
  if (!field) return std::nullopt;
  draft.regions = {"R0"};  // Stands in after an error.
  if (!is_part<Regions>(field)) return std::nullopt;
  field["matrix"].required("\"coupling.csv\"");
  auto matrix = read_matrix(field);
  auto labels = read_labels(field["labels"]);
  if (!matrix) return std::nullopt;
  const std::size_t size = matrix->rows.size();
  if (labels.empty()) labels = matrix->labels;
  const auto fault = labels.empty() ? std::nullopt : labels_fault(labels, size);
  if (fault) field[field["labels"] ? "labels" : "matrix"].error(*fault);
  if (labels.empty() || fault) {
    labels.clear();
    for (std::size_t i = 0; i < size; ++i) labels.push_back(fmt::format("R{}", i));
  }
  draft.regions = std::move(labels);
  return matrix;
}

void couple_regions(const Field& network, const Matrix& coupling, NetworkDraft& draft) {
  const Field list = network["regions"]["connections"];
  if (!list) {
    network["regions"].warn("nothing couples the regions; add \"connections\" to use the matrix");
  } else if (list.pass().variables->contains("entry")) {
    list.error("\"entry\" stands for the matrix's entry here; rename the variable of that name");
  }
  const Names names = names_of(draft.written_names);
  for (const Field& own : list.items()) {
    const Field item = own.over(network["defaults"]["connection"]);
    if (!is_part<simulator::Connection>(item) || names.empty()) continue;
    item.refuse("file", "regions are coupled by a rule");
    draft.connections.add(draft.network.connections.size(), item);
    const std::size_t from = item["from"].required("\"E\"").choice("population", names).value_or(0);
    for (const Field& to : item["to"].one_or_many()) to.choice("population", names);
    for_each_target(item, draft, [&](const Indices& targets) {
      for (const auto to : targets) {
        const auto& entries = coupling.rows[draft.region_of(to)];
        for (std::size_t source = 0; source < entries.size(); ++source) {
          if (source == draft.region_of(to) || entries[source] == 0) continue;
          LocalNames locals(item.pass());
          locals.add("entry", entries[source]);
          if (!add_connection(item, source * names.size() + from, to, draft)) return;
        }
      }
    });
  }
}

}  // namespace espalier::experiments::reading
