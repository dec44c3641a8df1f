#include "spec/key_reader.hpp"

#include <fmt/format.h>

namespace espalier::experiments::reading {

std::optional<simulator::Point> read_point(const Field& field) {
  const std::size_t errors_before = field.pass().errors.count();
  const auto coordinates = field.numbers();
  if (!field || field.pass().errors.count() > errors_before) return std::nullopt;
  if (coordinates.size() != 2 && coordinates.size() != 3) {
    field.error(fmt::format("found {} coordinates; give [x, y] or [x, y, z]", coordinates.size()));
    return std::nullopt;
  }
  simulator::Point point{};
  std::copy(coordinates.begin(), coordinates.end(), point.begin());
  return point;
}

std::optional<double> read_number(const Field& field, const Key& key) {
  const auto value = key.is_literal ? field.literal() : field.number();
  if (!value) return value;
  const double min = key.min.value_or(*value), max = key.max.value_or(*value);
  if ((key.above_min ? *value > min : *value >= min) && *value <= max) return value;
  field.error(fmt::format("expected a number {}, found {}",
                          key.max
                              ? fmt::format("from {} to {}", min, max)
                              : fmt::format("{} {}", key.above_min ? "above" : "of at least", min),
                          field.shown(*value)));
  return std::nullopt;
}

std::optional<std::uint64_t> read_count(const Field& field, const Key& key) {
  const auto min = static_cast<std::uint64_t>(key.min.value_or(0));
  const auto max = static_cast<std::uint64_t>(key.max.value_or(simulator::kMaxCount));
  return key.is_literal ? field.whole(min, max) : field.count(min, max);
}

std::optional<std::size_t> read_choice(const Field& field, const Key& key) {
  return field ? field.choice(key.name, choices_of(key)) : std::nullopt;
}

std::optional<std::size_t> read_kind(const Field& object, const Key& key, const Names& names,
                                     const std::vector<Names>& keys) {
  const Field field = object[key.name];
  const auto chosen = field || !key.example.empty() ? field.choice(key.name, names) : 0U;
  for (std::size_t other = 0; chosen && object.pass().first && other < names.size(); ++other) {
    for (const auto name : keys[other]) {
      if (std::ranges::count(keys[*chosen], name) > 0) continue;
      object.withhold(name);
      if (!object.node().find(name)) continue;
      object[name].error(
          fmt::format(R"(found {0}, but the {1} is "{2}"; remove the key, or write "{1}": "{3}")",
                      object[name].node().shown(), key.name, names[*chosen], names[other]));
    }
  }
  return chosen;
}

}  // namespace espalier::experiments::reading
