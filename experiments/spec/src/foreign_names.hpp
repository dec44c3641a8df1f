// The names of NEST and Brian2, for the messages about unknown keys and choices.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "spec/text.hpp"

namespace espalier::experiments::reading {

struct Advice {
  std::string message;
  std::string meant;  ///< The key that it offers, if any.
};

/// The keys of one object, from the most to the fewest.
struct ObjectKeys {
  Names known;   ///< Those of its kind.
  Names usable;  ///< Those that its type, rule or model does not refuse.
  Names absent;  ///< Those of the usable ones that it does not have yet.
};

Advice advise_on_key(std::string_view found, const ObjectKeys& keys);
/// A remark on what stands among a model's `parameters` for another model's, or nothing.
std::string counterpart_of(std::string_view name, const Names& parameters);
/// For a value that is not one of `names`. `kind` is such as "model" or "rule".
std::string advise_on_choice(std::string_view kind, std::string_view found, const Names& names);
/// For a name in an expression, such as the `ms` of Brian2's `5 * ms`.
bool is_unit(std::string_view name);

}  // namespace espalier::experiments::reading
