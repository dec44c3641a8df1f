// The values of a request, checked: those of its JSON body, or of its query.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "message.hpp"

namespace espalier::dashboard {

/// A null is like a missing key. Each function throws a Refusal that names the key and the fix.
class Fields {
 public:
  Fields(const Request& request, std::initializer_list<std::string_view> known);

  bool has(const std::string& key) const { return find(key) != nullptr; }
  std::optional<double> number(const std::string& key, double min, double max) const;
  /// A whole number below `count`.
  std::optional<std::size_t> index(const std::string& key, std::size_t count) const;
  std::vector<std::size_t> indices(const std::string& key, std::size_t count) const;
  std::optional<bool> flag(const std::string& key) const;
  std::vector<std::pair<std::string, double>> named_numbers(const std::string& key) const;

 private:
  const PageJson* find(const std::string& key) const;

  PageJson values_ = PageJson::object();
};

/// Null for text that is not JSON, or that nests deeper than anything the dashboard reads.
PageJson parse_shallow(std::string_view text);

}  // namespace espalier::dashboard
