#include "spec/text.hpp"

#include <fmt/format.h>
#include <unicode/unistr.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <fstream>
#include <system_error>

#include "espalier/experiments/spec_error.hpp"

namespace espalier::experiments::reading {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

/// The name of the encoding for ICU, or null for UTF-8. JSON and tables begin with an ASCII
/// character, which in UTF-16 has one zero byte.
const char* encoding_of(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  for (std::int64_t at = 0, size = std::ssize(bytes); at < size;) {
    UChar32 code = 0;
    U8_NEXT(bytes.data(), at, size, code);
    if (code < 0) return "windows-1252";
  }
  return nullptr;
}

// Edits between two words, where swapping neighbours counts as one.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  for (std::size_t j = 0; j <= b.size(); ++j) row[j] = j;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

// As tau_w and tau_m do: they are close as text, and name two things.
bool differ_in_subscript(std::string_view a, std::string_view b) {
  const std::size_t stem = a.rfind('_') + 1;
  if (stem == 0 || stem != b.rfind('_') + 1 || a.substr(0, stem) != b.substr(0, stem)) return false;
  return a.size() > stem &&
         edit_distance(a.substr(stem), b.substr(stem)) == std::max(a.size(), b.size()) - stem;
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::uint64_t max_bytes) {
  const auto refuse = [&](const std::string& why) {
    return BadInput(printable(file.string(), 1000) + ": " + why);
  };
  const auto too_large = [&] {
    return refuse("the file is larger than the limit of " + bytes_text(max_bytes));
  };
  std::error_code unknown;
  if (std::filesystem::is_directory(file, unknown)) throw refuse("this is a folder; name a file");
  const auto size = std::filesystem::file_size(file, unknown);
  if (!unknown && size > max_bytes) throw too_large();
  std::ifstream in(file, std::ios::binary);
  if (!in) throw refuse("cannot read the file: " + std::generic_category().message(errno));
  std::string bytes;
  if (!unknown) bytes.reserve(size);
  std::array<char, 65536> block{};
  while (in.read(block.data(), block.size()).gcount() > 0) {
    bytes.append(block.data(), in.gcount());
    if (bytes.size() > max_bytes) throw too_large();
  }
  if (in.bad()) throw refuse("cannot read the file: " + std::generic_category().message(errno));
  return bytes;
}

std::string decode_text(std::string bytes) {
  const auto drop_marks = [&] {
    while (bytes.starts_with("\uFEFF")) bytes.erase(0, 3);
  };
  drop_marks();
  if (const char* encoding = encoding_of(bytes)) {
    if (bytes.size() > INT32_MAX / 3)
      throw BadInput(fmt::format("a file this large cannot be {}; save it as UTF-8", encoding));
    const icu::UnicodeString text(bytes.data(), static_cast<std::int32_t>(bytes.size()), encoding);
    bytes.clear();
    text.toUTF8String(bytes);
    drop_marks();
  }
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // The end-of-file mark of DOS.
  if (bytes.find('\r') == std::string::npos) return bytes;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    if (bytes[at] == '\r' && bytes[at + 1] == '\n') continue;
    bytes[kept++] = bytes[at] == '\r' ? '\n' : bytes[at];
  }
  bytes.resize(kept);
  return bytes;
}

std::string_view trimmed(std::string_view text) {
  const auto visible = [](char c) { return c > ' ' && c < '\x7F'; };
  if (text.empty() || (visible(text.front()) && visible(text.back()))) return text;
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view space : {" ", "\t", "\n", "\u00A0", "\u200B", "\uFEFF"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::optional<double> parse_number(std::string_view text) {
  text = trimmed(text);
  double sign = 1;
  for (const std::string_view mark : {"+", "-", "\u2212"}) {
    if (!text.starts_with(mark)) continue;
    text.remove_prefix(mark.size());
    sign = mark == "+" ? 1 : -1;
    break;
  }
  if (text.empty() || text.front() == '-') return std::nullopt;
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return sign * value;
}

std::optional<std::uint64_t> parse_whole(std::string_view text) {
  text = trimmed(text);
  std::uint64_t whole = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, whole);
  if (result.ec == std::errc() && result.ptr == end) return whole;
  const auto value = parse_number(text);
  if (!value || *value < 0 || *value > 0x1p53 || *value != std::floor(*value)) return std::nullopt;
  return static_cast<std::uint64_t>(*value);
}

std::string printable(std::string_view text, std::size_t max_bytes) {
  std::size_t kept = std::min(text.size(), max_bytes);
  while (kept > 0 && kept < text.size() && continues_character(text[kept])) --kept;
  std::string shown;
  for (const char c : text.substr(0, kept)) {
    const auto code = static_cast<unsigned char>(c);
    shown += code < ' ' || code == 0x7F ? fmt::format("\\u{:04x}", code) : std::string(1, c);
  }
  return kept < text.size() ? shown + "..." : shown;
}

std::string in_quotes(std::string_view text) { return '"' + printable(text) + '"'; }

std::string bytes_text(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} TB", bytes);
}

std::string counted(double count, std::string_view noun) {
  const std::string digits = fmt::format("{:.0f}", count);
  return fmt::format("{} {}{}", digits, noun, digits == "1" ? "" : "s");
}

std::optional<std::string_view> nearest(std::string_view found, const Names& known) {
  const std::string word = lowercase(trimmed(found).substr(0, 200));
  const std::size_t allowed = std::max<std::size_t>(1, (word.size() + 1) / 3);
  std::optional<std::string_view> best;
  std::size_t least = allowed + 2;
  for (const auto name : known) {
    const std::string other = lowercase(name.substr(0, 200));
    if (differ_in_subscript(word, other)) continue;
    std::size_t distance = edit_distance(word, other);
    if (word.size() > 1 && other.starts_with(word + '_')) {
      distance = 1;  // A unit left off, as in "delay" for "delay_ms", counts as one edit.
    } else if (distance > allowed || distance >= word.size()) {
      // Any other shared start ranks behind every typing error.
      const bool shares_start = other.starts_with(word) || word.starts_with(other);
      if (!shares_start || std::min(word.size(), other.size()) < 2) continue;
      distance = allowed + 1;
    }
    if (distance < least) least = distance, best = name;
  }
  return best;
}

std::string unknown_name(std::string_view kind, std::string_view found, const Names& known) {
  std::string message = fmt::format("unknown {} {}; ", kind, in_quotes(found));
  if (const auto near = nearest(found, known)) {
    return message + "did you mean " + in_quotes(*near) + "?";
  }
  return message + (known.empty() ? "the spec has none, so add it first" : use_one_of(known));
}

std::string use_one_of(const Names& known) {
  constexpr std::size_t kMostListed = 50;  // More than the measures, the longest list of our own.
  std::string message = "use one of ";
  for (std::size_t i = 0; i < std::min(known.size(), kMostListed); ++i) {
    message += (i == 0 ? "" : ", ") + in_quotes(known[i]);
  }
  return known.size() > kMostListed ? message + ", ..." : message;
}

}  // namespace espalier::experiments::reading
