#include "espalier/results/output_file.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cerrno>
#include <system_error>
#include <utility>

#include "platform/files.hpp"

namespace espalier::results {
namespace {

constexpr std::string_view kUnfinishedSuffix = ".espalier-partial";

/// In the same folder, since a rename is atomic only within one file system.
std::filesystem::path unfinished_name(const std::filesystem::path& path) {
  static std::atomic<unsigned> count = 0;
  return path.parent_path() / fmt::format(".{}.{}-{}{}", path.filename().string(),
                                          platform::process_number(), count++, kUnfinishedSuffix);
}

}  // namespace

OutputFile::OutputFile(std::filesystem::path path, Mode mode) : path_(std::move(path)) {
  if (mode == Mode::atomic) temporary_ = unfinished_name(path_);
  const auto how = mode == Mode::append ? platform::Opening::append : platform::Opening::replace;
  if (const int error =
          platform::open_file(temporary_.empty() ? path_ : temporary_, how, descriptor_))
    fail(error);
  std::error_code no_plain_file;
  const auto size = file_size(path_, no_plain_file);
  if (mode == Mode::append && !no_plain_file) flushed_bytes_ = size;
}

OutputFile::~OutputFile() {
  // Another error is already on its way to the user, so none is reported here.
  std::error_code ignored;
  std::string_view rest = buffer_;
  if (!temporary_.empty()) {
    remove(temporary_, ignored);
  } else if (descriptor_ >= 0) {
    platform::write_all(descriptor_, rest);
  }
  if (descriptor_ >= 0) platform::close_file(descriptor_);
}

void OutputFile::flush() {
  std::string_view rest = buffer_;
  const int error = platform::write_all(descriptor_, rest);
  flushed_bytes_ += buffer_.size() - rest.size();
  buffer_.erase(0, buffer_.size() - rest.size());
  if (error != 0) fail(error);
}

void OutputFile::sync() {
  flush();
  if (const int error = platform::sync_file(descriptor_)) fail(error);
}

void OutputFile::close() {
  if (descriptor_ < 0) return;
  temporary_.empty() ? flush() : sync();
  if (const int error = platform::close_file(std::exchange(descriptor_, -1))) fail(error);
  if (temporary_.empty()) return;
  std::error_code error;
  rename(temporary_, path_, error);
  if (error) fail(error.value());
  temporary_.clear();
}

void OutputFile::fail(int error) const {
  std::string cause = std::generic_category().message(error);
  if (error == ENOSPC) cause = "the disk is full; free some space, or write to another disk";
  if (platform::is_over_quota(error))
    cause = "your disk quota is used up; free some space, or write elsewhere";
  throw WriteError(fmt::format("cannot write {}: {}", path_.string(), cause));
}

void write_atomically(const std::filesystem::path& path, std::string_view content) {
  OutputFile file(path, OutputFile::Mode::atomic);
  file.write(content);
  file.close();
}

bool is_unfinished_file(const std::filesystem::path& file) {
  const std::string name = file.filename().string();
  return name.starts_with('.') && name.ends_with(kUnfinishedSuffix);
}

}  // namespace espalier::results
