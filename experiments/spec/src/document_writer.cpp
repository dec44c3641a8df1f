#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "spec/document.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reading {
namespace {

constexpr std::size_t kLineWidth = 100;

std::string scalar_json(const Node& node) {
  if (node.type == Node::Type::text) return json_string(node.text);
  if (node.type == Node::Type::word) return node.text;
  // A command gets its arguments as they were written.
  const Node* list = node.parent;
  if (list && list->key == "command" && list->type == Node::Type::list)
    return nlohmann::json::accept(node.text) ? node.text : json_string(node.text);
  // A seed can have more digits than a double.
  const auto whole = parse_whole(node.text);
  return whole ? std::to_string(*whole) : fmt::format("{}", node.number);
}

// Without an indent, writes one line.
std::string node_json(const Node& node, std::optional<std::size_t> indent, std::size_t column) {
  const bool object = node.type == Node::Type::object;
  if (!object && node.type != Node::Type::list) return scalar_json(node);
  if (indent && node.children.size() < kLineWidth) {
    std::string line = node_json(node, std::nullopt, 0);
    if (node.children.empty() || (*indent > 0 && column + line.size() < kLineWidth)) return line;
  }
  const auto inner = indent ? std::optional(*indent + 2) : std::nullopt;
  std::string json(1, object ? '{' : '[');
  for (const Node& child : node.children) {
    if (&child != node.children.data()) json += indent ? "," : ", ";
    if (inner) json += '\n' + std::string(*inner, ' ');
    const std::string key = object ? json_string(child.key) + ": " : "";
    json += key + node_json(child, inner, inner.value_or(0) + key.size());
  }
  if (indent) json += '\n' + std::string(*indent, ' ');
  json += object ? '}' : ']';
  return json;
}

}  // namespace

std::string write_document(const Node& root) { return node_json(root, 0, 0) + '\n'; }

}  // namespace espalier::experiments::reading
