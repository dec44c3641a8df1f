// The grammar of a spec is stated once, as a table of keys for each struct that describes a part:
//
//   std::string_view table(const ShortTerm*, auto&& row) {
//     row(&ShortTerm::u, Key("U", "What a rested synapse releases.").within(0, 1));
//     return "short_term";
//   }
//
// A key's type and default are its member's, and its name carries its unit. Reading, range checks,
// snapshots, writing, a campaign's identity, the schema and the manual's tables all follow.
// A row without a member is a key that only its part's reader knows what to do with.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

namespace espalier {

/// How a value is written, where its member's type does not say. The part's own reader reads it.
struct Form {
  std::string_view name;  ///< One of the forms in scripts/spec_schema.py, or another table's name.
  enum class Many { no, list, named, maybe } many = Many::no;
};

struct Key {
  enum class Change { free, never, unless_plastic };

  /// For a member that is no key: it is only stored or, if it has a table, adds that one's keys.
  constexpr Key() = default;
  constexpr Key(std::string_view key, std::string_view sentence) : name(key), help(sentence) {}

  constexpr Key& at_least(double least) { return min = least, *this; }
  constexpr Key& within(double least, double most) { return min = least, max = most, *this; }
  constexpr Key& positive() { return min = 0, above_min = true, *this; }
  /// For a time: at least so many steps of the network.
  constexpr Key& at_least_steps(double steps) { return min_steps = steps, positive(); }
  /// `value` is shown in the message if the key is missing.
  constexpr Key& required(std::string_view value) { return example = value, *this; }
  /// The names of an enumeration's values, in its order and with spaces between.
  constexpr Key& one_of(std::string_view names) { return choices = names, *this; }
  /// Says what holds without the key, where the member's default does not.
  constexpr Key& by_default(std::string_view words) { return default_words = words, *this; }
  /// It takes no expression.
  constexpr Key& literal() { return is_literal = true, *this; }
  /// `false` drops the object that the defaults give.
  constexpr Key& or_false() { return may_be_false = true, *this; }
  constexpr Key& as(std::string_view of) { return form = {of}, *this; }
  constexpr Key& list_of(std::string_view of) { return form = {of, Form::Many::list}, *this; }
  constexpr Key& named(std::string_view of) { return form = {of, Form::Many::named}, *this; }
  constexpr Key& one_or_many(std::string_view of) { return form = {of, Form::Many::maybe}, *this; }
  /// For a number that may also be written in this form. The part's own reader reads either.
  constexpr Key& or_as(std::string_view of) { return wider_form = of, *this; }
  /// The order of its names decides which random numbers go where.
  constexpr Key& ordered() { return is_ordered = true, *this; }
  /// A stored campaign goes on if this has changed.
  constexpr Key& outside_identity() { return in_identity = false, *this; }
  /// It cannot change in a running network.
  constexpr Key& fixed(Change when = Change::never) { return change = when, *this; }
  /// The first snapshot format that holds it. Released formats have no room for a new key.
  constexpr Key& since(std::uint32_t format) { return snapshot_format = format, *this; }

  /// Whether its member's type says how to read, check and write it.
  constexpr bool automatic() const { return !name.empty() && form.name.empty(); }

  std::string_view name, help, example, choices, default_words, wider_form;
  std::optional<double> min, max;
  double min_steps = 0;
  Form form;
  Change change = Change::free;
  std::uint32_t snapshot_format = 1;
  bool above_min = false, is_literal = false, may_be_false = false;
  bool is_ordered = false, in_identity = true;
};

struct IgnoreRows {
  void operator()(auto /*member*/, const Key& /*key*/) const {}
};

template <class T>
concept HasTable = requires(const T* part) {
  table(part, IgnoreRows{});
};

template <HasTable T>
std::string_view table_name() {
  return table(static_cast<const T*>(nullptr), IgnoreRows{});
}

/// Calls `visit(key, member...)` for each row that has a member, with that member of each part.
void for_each_member(auto&& visit, auto& part, auto&... others) {
  table(&part, [&](auto member, const Key& key) {
    if constexpr (!std::is_null_pointer_v<decltype(member)>) {
      visit(key, part.*member, others.*member...);
    }
  });
}

template <class T>
inline constexpr bool kIsOptional = false;
template <class T>
inline constexpr bool kIsOptional<std::optional<T>> = true;

/// One of several kinds, each with a table. The key names the kind, and its keys stand beside that.
template <class T>
inline constexpr bool kIsKind = false;
template <HasTable... Kinds>
inline constexpr bool kIsKind<std::variant<Kinds...>> = true;

/// One default value of each kind.
template <class... Kinds>
std::vector<std::variant<Kinds...>> all_kinds(const std::variant<Kinds...>& /*like*/) {
  return {Kinds{}...};
}

std::string_view kind_name(const auto& kind) {
  return std::visit([]<class T>(const T&) { return table_name<T>(); }, kind);
}

/// The words of Key::choices.
inline std::vector<std::string_view> choices_of(const Key& key) {
  std::vector<std::string_view> names;
  for (std::size_t at = 0; at < key.choices.size(); at += names.back().size() + 1)
    names.push_back(key.choices.substr(at, key.choices.find(' ', at) - at));
  return names;
}

}  // namespace espalier
