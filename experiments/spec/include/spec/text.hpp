// Text as people save it, and as messages quote it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace espalier::experiments::reading {

using Names = std::vector<std::string_view>;

/// Throws BadInput, with a message that begins with the path.
std::string read_bytes(const std::filesystem::path& file, std::uint64_t max_bytes);

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or Windows-1252.
std::string decode_text(std::string bytes);

std::string_view trimmed(std::string_view text);
std::string lowercase(std::string_view text);

/// A finite decimal number, and nothing else but spaces around it.
std::optional<double> parse_number(std::string_view text);
/// A whole number of at least 0, exact also where a double would not be. "800.0" and "1e3" count.
std::optional<std::uint64_t> parse_whole(std::string_view text);

/// Cut to a length that suits a message, with nothing that a terminal would act on.
std::string printable(std::string_view text, std::size_t max_bytes = 100);
std::string in_quotes(std::string_view text);
std::string bytes_text(double bytes);
/// "1 generation", or "2 generations". The count is rounded.
std::string counted(double count, std::string_view noun);

/// The known name that `found` is most likely a misspelling of.
std::optional<std::string_view> nearest(std::string_view found, const Names& known);
std::string use_one_of(const Names& known);
/// `unknown KIND "FOUND"; ` and then the nearest known name, or else a list of them.
std::string unknown_name(std::string_view kind, std::string_view found, const Names& known);

template <class Strings>
Names names_of(const Strings& strings) {
  return Names(strings.begin(), strings.end());
}

template <class Pairs>
Names keys_of(const Pairs& pairs) {
  Names names;
  for (const auto& pair : pairs) names.emplace_back(pair.first);
  return names;
}

template <class Items>
Names names_in(const Items& items) {
  Names names;
  for (const auto& item : items) names.emplace_back(item.name);
  return names;
}

}  // namespace espalier::experiments::reading
