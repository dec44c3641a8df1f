#include "spec/findings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "foreign_names.hpp"

namespace espalier::experiments::reading {
namespace {

// Stands for a node's own key. A path below a node begins with a dot.
constexpr const char* kAtKey = "key";

}  // namespace

void Findings::keep(Finding finding) {
  ++count_;
  if (!full() && seen_.insert(finding.subject).second) kept_.push_back(std::move(finding));
}

void Findings::add(const Node& node, const std::string& below, const std::string& message) {
  keep({{&node, below}, message, {}});
}

void Findings::add_at_key(const Node& node, const std::string& message) {
  keep({{&node, kAtKey}, message, {}});
}

void Findings::add_unknown_key(const Node& node, const Names& known, const Node& heir) {
  heirs_[&node].insert(&heir);
  withheld_.try_emplace(node.parent);
  keep({{&node, kAtKey}, "", {known.begin(), known.end()}});
}

void Findings::withhold(const Node& object, std::string_view key) {
  if (const auto keys = withheld_.find(&object); keys != withheld_.end()) keys->second.emplace(key);
}

bool Findings::full() const {
  constexpr std::size_t kMostMessages = 200;
  return kept_.size() >= kMostMessages;
}

std::vector<std::string> Findings::messages(const std::string& file_name) const {
  std::vector<std::pair<Place, std::string>> sorted;
  std::set<Subject> explained;
  for (auto [subject, message, known] : kept_) {
    if (explained.contains(subject)) continue;
    const auto& [node, below] = subject;
    if (!known.empty()) {
      ObjectKeys keys{names_of(known), {}, {}};
      for (const auto key : keys.known) {
        if (withheld_.at(node->parent).contains(key)) continue;
        keys.usable.push_back(key);
        if (!node->parent->find(key)) keys.absent.push_back(key);
      }
      const Advice advice = advise_on_key(node->key, keys);
      message = advice.message;
      for (const Node* heir : heirs_.at(node)) explained.emplace(heir, '.' + advice.meant);
    }
    std::string path = node->path() + (below == kAtKey ? "" : below);
    if (!node->parent && !path.empty()) path.erase(0, 1);
    sorted.emplace_back(below == kAtKey ? node->key_place : node->place,
                        path.empty() ? message : printable(path, 300) + ": " + message);
  }
  std::sort(sorted.begin(), sorted.end());
  std::vector<std::string> lines;
  lines.reserve(sorted.size() + 1);
  for (const auto& [place, message] : sorted) {
    lines.push_back(fmt::format("{}:{}:{}: {}", file_name, place.line, place.column, message));
  }
  if (full())
    lines.push_back(fmt::format("{}: only the first {} are shown", file_name, sorted.size()));
  return lines;
}

}  // namespace espalier::experiments::reading
