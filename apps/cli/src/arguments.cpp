#include <fmt/format.h>

#include <stdexcept>

#include "command.hpp"

namespace espalier::cli {

std::optional<std::string> Arguments::text(const std::string& flag) const {
  if (!has(flag) || given.at(flag).empty()) return std::nullopt;
  return given.at(flag).back();
}

std::vector<std::string> Arguments::texts(const std::string& flag) const {
  return has(flag) ? given.at(flag) : std::vector<std::string>{};
}

std::optional<std::uint64_t> Arguments::whole_number(const std::string& flag, std::uint64_t min,
                                                     std::uint64_t max) const {
  const auto word = text(flag);
  if (!word) return std::nullopt;
  const auto value = experiments::reading::parse_whole(*word);
  if (!value || *value < min || *value > max) {
    throw std::invalid_argument(fmt::format(
        "{}: found \"{}\"; expected a whole number from {} to {}", flag, *word, min, max));
  }
  return value;
}

std::optional<double> Arguments::number(const std::string& flag) const {
  const auto word = text(flag);
  if (!word) return std::nullopt;
  if (const auto value = parse_number(*word)) return value;
  throw std::invalid_argument(
      fmt::format("{}: found \"{}\"; expected a finite number, such as 0.5 or 2e-4", flag, *word));
}

}  // namespace espalier::cli
