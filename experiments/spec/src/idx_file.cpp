#include "idx_file.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>

#include "espalier/experiments/spec_error.hpp"
#include "spec/text.hpp"

namespace espalier::experiments::reading {
namespace {

/// zlib passes a file that is not gzipped through as it is.
class MaybeGzipped {
 public:
  MaybeGzipped(const std::filesystem::path& file, std::string name)
      : name_(std::move(name)), file_(gzopen(file.c_str(), "rb"), gzclose) {
    if (!file_) refuse("cannot read it; check its permissions");
  }

  /// Fewer at the file's end. It grows in pieces, so a wrong header cannot claim much memory.
  std::vector<std::uint8_t> read(std::size_t count) {
    std::vector<std::uint8_t> bytes;
    while (bytes.size() < count) {
      const std::size_t have = bytes.size(), piece = std::min<std::size_t>(count - have, 1 << 20);
      bytes.resize(have + piece);
      const int got = gzread(file_.get(), &bytes[have], static_cast<unsigned>(piece));
      int fault = Z_OK;
      gzerror(file_.get(), &fault);
      if (fault == Z_BUF_ERROR) refuse("its gzip stream is cut short; copy or download it again");
      if (fault != Z_OK) refuse("its gzip stream is damaged; copy or download it again");
      bytes.resize(have + got);
      if (static_cast<std::size_t>(got) < piece) break;
    }
    return bytes;
  }

  [[noreturn]] void refuse(std::string_view why) const {
    throw BadInput(fmt::format("{}: {}", name_, why));
  }

 private:
  std::string name_;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_;
};

std::size_t read_idx_rank(MaybeGzipped& in, IdxContent content) {
  constexpr std::uint8_t kUnsignedBytes = 0x08, kLastType = 0x0E;
  const auto magic = in.read(4);
  if (magic.empty()) in.refuse("it is empty; copy or download it again");
  if (magic.size() < 4 || magic[0] != 0 || magic[1] != 0 || magic[2] < kUnsignedBytes ||
      magic[2] > kLastType || magic[3] == 0) {
    std::string start;
    for (const auto byte : magic) start += fmt::format(" {:02x}", byte);
    const bool gzipped_twice = start.starts_with(" 1f 8b");
    in.refuse(fmt::format("it begins with the bytes{}, and an IDX file with 00 00 08; {}", start,
                          gzipped_twice ? "it is gzipped twice, so unpack it once"
                                        : "give a file in MNIST's format, plain or gzipped"));
  }
  if (magic[2] != kUnsignedBytes) {
    in.refuse(fmt::format("its values have the IDX type {:02x}; save them as unsigned bytes, 08",
                          magic[2]));
  }
  if (content == IdxContent::images && magic[3] == 1) {
    in.refuse("it has one dimension, as labels have; give the file of images here");
  }
  if (content == IdxContent::labels && magic[3] != 1) {
    in.refuse(fmt::format("it has {} dimensions, as images have; give the file of labels here",
                          magic[3]));
  }
  return magic[3];
}

}  // namespace

ByteTable read_idx(const std::filesystem::path& file, const std::string& name, IdxContent content,
                   double max_bytes) {
  MaybeGzipped in(file, name);
  const std::size_t rank = read_idx_rank(in, content);
  const auto header = in.read(4 * rank);
  if (header.size() < 4 * rank) in.refuse("it ends within its header; copy or download it again");
  double items = 0, total = 1;
  std::string shape;
  for (std::size_t axis = 0; axis < rank; ++axis) {
    double size = 0;
    for (std::size_t k = 0; k < 4; ++k) size = 256 * size + header[4 * axis + k];
    if (axis == 0) items = size;
    if (axis < 8) shape += fmt::format("{}{:.0f}", axis == 0 ? "" : " x ", size);
    total *= size;
  }
  if (!(total > 0)) in.refuse(fmt::format("its header says {} values, which is none", shape));
  if (total > max_bytes) {
    in.refuse(
        fmt::format("its header says {} values, and only {} fit in memory; check that the "
                    "sizes are big-endian, or use fewer images",
                    shape, bytes_text(max_bytes)));
  }
  ByteTable table{static_cast<std::size_t>(items), static_cast<std::size_t>(total / items),
                  in.read(static_cast<std::size_t>(total))};
  if (table.bytes.size() < total) {
    in.refuse(
        fmt::format("it is cut short: its header says {} values, and it has {} of these "
                    "{:.0f}; copy or download it again",
                    shape, table.bytes.size(), total));
  }
  // This also brings zlib to the checksum.
  if (!in.read(1).empty()) {
    in.refuse(
        fmt::format("it goes on after the {} values that its header says; correct the "
                    "header, or copy it again as a binary file",
                    shape));
  }
  return table;
}

}  // namespace espalier::experiments::reading
