#include "saved_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <istream>
#include <ostream>

#include "espalier/random/stream.hpp"

namespace espalier::experiments::simulating {
namespace {

static_assert(std::endian::native == std::endian::little, "snapshots are little-endian");

constexpr std::string_view kSnapshotMagic = "espalier run\r\n\x1a\n";
constexpr std::uint64_t kSnapshotVersion = 1;
constexpr simulator::Step kLatestStep = simulator::Step{1} << 60;

[[noreturn]] void refuse_damaged() { throw simulator::BadSnapshot("it is damaged or cut short"); }

struct Packer {
  std::string bytes;

  template <typename Number>
  void number(const Number& value) {
    static_assert(sizeof value == 8);
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  void flag(bool value) { number<std::uint64_t>(value); }
  template <typename List>
  void list(const List& values) {
    number<std::uint64_t>(values.size());
    bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof values[0]);
  }
};

struct Unpacker {
  std::string_view rest;

  void take(void* into, std::size_t size) {
    if (size > rest.size()) refuse_damaged();
    if (size > 0) std::memcpy(into, rest.data(), size);
    rest.remove_prefix(size);
  }
  template <typename Number>
  void number(Number& value) {
    take(&value, sizeof value);
  }
  void flag(bool& value) {
    std::uint64_t word = 0;
    number(word);
    value = word != 0;
  }
  template <typename List>
  void list(List& values) {
    std::uint64_t size = 0;
    number(size);
    if (size > rest.size() / sizeof values[0]) refuse_damaged();
    values.resize(size);
    take(values.data(), size * sizeof values[0]);
  }
};

template <typename Archive, typename SavedMark>
void visit_mark(Archive& archive, SavedMark& mark) {
  archive.number(mark.step);
  archive.list(mark.populations);
}

/// The one statement of the layout, for both directions. The quarter marks fill the rest.
template <typename Archive, typename Saved>
void visit_fields(Archive& archive, Saved& saved) {
  auto& cursor = saved.cursor;
  archive.number(saved.step);
  archive.number(cursor.seed);
  archive.number(cursor.network_seed);
  archive.flag(cursor.settled);
  archive.flag(cursor.rewiring);
  archive.flag(cursor.growth);
  for (auto* mark : {&cursor.last_row, &cursor.last_rate_check, &cursor.last_lesion}) {
    visit_mark(archive, *mark);
  }
  archive.list(saved.measures);
  archive.list(saved.stability);
  archive.list(saved.note);
}

/// In pieces, so that a damaged size cannot claim more memory than the file has bytes.
std::string read_bytes(std::istream& in, std::uint64_t size) {
  std::string bytes;
  while (bytes.size() < size) {
    const std::size_t have = bytes.size(), piece = std::min<std::uint64_t>(size - have, 1 << 16);
    bytes.resize(have + piece);
    if (!in.read(bytes.data() + have, piece)) refuse_damaged();
  }
  return bytes;
}

std::uint64_t read_word(std::istream& in) {
  std::uint64_t word = 0;
  std::memcpy(&word, read_bytes(in, sizeof word).data(), sizeof word);
  return word;
}

}  // namespace

std::uint64_t checksum_of(std::string_view bytes) { return random::derive_seed(0, bytes); }

void write_saved_run(std::ostream& out, const SavedRun& saved) {
  Packer body, head;
  visit_fields(body, saved);
  for (const auto& mark : saved.quarter_marks) visit_mark(body, mark);
  head.number(kSnapshotVersion);
  head.number(checksum_of(body.bytes));
  head.number<std::uint64_t>(body.bytes.size());
  out << kSnapshotMagic << head.bytes << body.bytes;
}

SavedRun read_saved_run(std::istream& in) {
  std::string magic(kSnapshotMagic.size(), '\0');
  if (!in.read(magic.data(), magic.size()) || magic != kSnapshotMagic) {
    throw simulator::BadSnapshot("it is not a snapshot; `espalier simulate --snapshot` saves one");
  }
  if (const auto version = read_word(in); version != kSnapshotVersion) {
    throw simulator::BadSnapshot(fmt::format(
        "it has format {}, and this release reads format {}; use the release that saved it",
        version, kSnapshotVersion));
  }
  const std::uint64_t checksum = read_word(in);
  const std::string body = read_bytes(in, read_word(in));
  if (checksum_of(body) != checksum) refuse_damaged();

  SavedRun saved;
  Unpacker unpacker{body};
  visit_fields(unpacker, saved);
  while (!unpacker.rest.empty()) visit_mark(unpacker, saved.quarter_marks.emplace_back());
  const auto& cursor = saved.cursor;
  std::vector marks{&cursor.last_row, &cursor.last_rate_check, &cursor.last_lesion};
  for (const auto& mark : saved.quarter_marks) marks.push_back(&mark);
  for (const auto* mark : marks) {
    if (mark->step < 0 || mark->step > saved.step || saved.step > kLatestStep ||
        mark->populations.size() != cursor.last_row.populations.size()) {
      refuse_damaged();
    }
  }
  return saved;
}

}  // namespace espalier::experiments::simulating
