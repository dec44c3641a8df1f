// Collects what is wrong with a spec, so that all of it is reported at once.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "spec/document.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reading {

/// A value is read once for each region, repeat or heir, and may break several rules. It gets one
/// message: the first.
class Findings {
 public:
  /// `below` is the path from `node` to a key that is not there, as in ".size".
  void add(const Node& node, const std::string& below, const std::string& message);
  /// For a fault of the node's key.
  void add_at_key(const Node& node, const std::string& message);
  /// Its message is worded last, when it is known which of the `known` keys the object refuses.
  /// The key that it offers is then not reported as missing from `heir`, which is that object or
  /// one that has it as its defaults.
  void add_unknown_key(const Node& node, const Names& known, const Node& heir);
  /// Keeps that key from being offered in place of the object's unknown ones.
  void withhold(const Node& object, std::string_view key);

  /// Counts repeats too, so that a reader can tell whether a part of the spec had a fault.
  std::size_t count() const { return count_; }
  /// Whether more would be shown. Looking for suggestions is slow, so it ends there.
  bool full() const;
  /// In the order of the file.
  std::vector<std::string> messages(const std::string& file_name) const;

 private:
  using Subject = std::pair<const Node*, std::string>;
  struct Finding {
    Subject subject;
    std::string message;
    std::vector<std::string> known;  ///< Only for an unknown key, in place of the message.
  };
  void keep(Finding finding);

  std::vector<Finding> kept_;
  std::set<Subject> seen_;
  std::map<const Node*, std::set<const Node*>> heirs_;  ///< By the unknown key.
  /// Has an entry for each object with an unknown key.
  std::map<const Node*, std::set<std::string, std::less<>>> withheld_;
  std::size_t count_ = 0;
};

}  // namespace espalier::experiments::reading
